// The example and the viewer, in Chromium. `CHROMIUM` names the program, if it is not on the path as `chromium`.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { after, test } from "node:test";

import { chromium } from "playwright-core";
import { Schema, writeFile } from "schemer";

import { command, object, ROOT, string } from "./support.js";

const executablePath =
  process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

const script = (name) => [
  process.execPath,
  ["--import", "tsx", name],
  { cwd: `${ROOT}js`, stdio: ["ignore", "pipe", "inherit"] },
];

/** Opens a page, and gives a list that gains each error and each breach of the page's policy. */
async function visit(address) {
  const page = await browser.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  await page.exposeFunction("report", (problem) => problems.push(problem));
  await page.addInitScript(() =>
    document.addEventListener("securitypolicyviolation", (event) => window.report(event.violatedDirective)),
  );
  await page.goto(address);
  return { page, problems };
}

const rowsOf = (page) =>
  page.$$eval("tbody tr", (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

test("a page under a strict policy reads a newer server's records", async (context) => {
  const example = spawn(...script("example/run.ts"));
  context.after(() => example.kill());
  const [line] = await Promise.race([once(createInterface(example.stdout), "line"), once(example, "exit")]);
  const { page, problems } = await visit(line.replace("Open ", ""));
  await page.locator("tbody tr:nth-child(3)").waitFor();
  const rows = (await rowsOf(page)).slice(0, 3);
  assert.deepEqual(
    rows.map((row) => row.slice(1).join(" ")),
    ["Tromsø 0 Clear 100", "Quito 0.5 Rain 100", "京都 1 Other 100"],
  );
  assert.ok(Math.abs(new Date(rows[0][0]) - Date.now()) < 600_000);
  assert.deepEqual(problems, []);

  // The policy is in force, and a breach would have been seen.
  await page.evaluate(
    () => new Promise((resolve) => setTimeout(() => resolve(Promise.resolve("1").then(Function).catch(String)))),
  );
  await page.waitForTimeout(200);
  assert.match(problems.join(), /script|trusted-types/);
});

const viewer = String(execFileSync(...script("viewer/build.ts")))
  .replace("Open ", "")
  .trim();

async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(content)], fileName));
      return transfer;
    },
    [name, [...bytes]],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
  const status = page.locator("#status", { hasText: new RegExp(`^${name}: (?!reading)`) });
  return (await status.textContent()).slice(name.length + 2);
}

test("the viewer shows a dropped file as a table with its schema", async () => {
  const { page, problems } = await visit(viewer);
  for (const name of ["rows", "lz4", "zstd", "brotli", "columns-compact", "schema-change"]) {
    const file = readFileSync(`${ROOT}tests/golden/v1-${name}.schemer`);
    const count = Number(command(["count"], file));
    assert.equal(await drop(page, name, file), count > 200 ? "the first 200 records" : `${count} records`);
    assert.equal((await rowsOf(page)).length, Math.min(count, 200));
  }

  const records = Array.from({ length: 250 }, (_, id) => ({ id, geo: { lat: 1.5 }, tags: ["a"] }));
  await drop(page, "long", command(["encode"], JSON.stringify(records)));
  await page.click("#more");
  await page.locator("#status", { hasText: "long: 250 records" }).waitFor();
  assert.deepEqual(await page.locator("th").allTextContents(), ["#", "id", "geo.lat", "tags"]);
  assert.deepEqual((await rowsOf(page))[249], ["249", "249", "1.5", '["a"]']);
  assert.match(await page.textContent("aside"), /lat: float64/);
  assert.deepEqual(problems, []);
});

test("the viewer keeps markup as text, and says what is wrong with a file", async () => {
  const { page, problems } = await visit(viewer);
  const markup = '<img src="x" onerror="report(1)">';
  const file = writeFile(Schema.fromJSON(object({ [markup]: string })), [{ [markup]: markup }], {
    metadata: { [markup]: markup },
  });
  assert.equal(await drop(page, "cut", file.subarray(0, -1)), "1 record before the error");
  assert.match(await page.textContent("#error"), /cut short/);
  assert.deepEqual([await rowsOf(page), await page.locator("img").count()], [[["0", markup]], 0]);
  assert.equal(await drop(page, "json", Buffer.from("[1]")), "it cannot be read");
  assert.deepEqual(problems, []);
});
