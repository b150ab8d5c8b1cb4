// What `npm pack` makes, as a user meets it: installed in a directory of its own.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

import { askRust, command, decode, object, ROOT, seeds, string } from "./support.js";

const directory = mkdtempSync(join(tmpdir(), "schemer-"));
after(() => rmSync(directory, { recursive: true }));

function run(program, args, cwd = directory) {
  try {
    return execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
  } catch (error) {
    assert.fail(`${error.stdout}${error.stderr}`.slice(0, 3000));
  }
}
const put = (name, text) => writeFileSync(join(directory, name), text);

// The other tests are using `dist`, so it is not built again.
run("npm", ["pack", "--ignore-scripts", "--pack-destination", directory], `${ROOT}js`);
put("package.json", '{"type": "module"}');
run("npm", ["install", "--offline", "--no-audit", "./schemer-0.1.0.tgz"]);

test("it brings its licences, and no other package", () => {
  assert.ok(
    ["LICENSE-MIT", "LICENSE-APACHE", "README.md"].every((name) =>
      existsSync(join(directory, "node_modules/schemer", name)),
    ),
  );
  assert.deepEqual(run("npm", ["ls", "--all", "--parseable"]).trim().split("\n").length, 2);
});

for (const page of ["docs/typescript.md", "js/README.md"]) {
  test(`the examples in ${page} run, where code cannot be generated`, () => {
    const examples = [...readFileSync(ROOT + page, "utf8").matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]);
    assert.ok(examples.length > 0);
    put("page.js", `import assert from "node:assert/strict";\n${examples.join("\n")}`);
    run(process.execPath, ["--disallow-code-generation-from-strings", "page.js"]);
  });
}

function bundle(code) {
  const options = { bundle: true, minify: true, format: "esm", write: false };
  return buildSync({ ...options, stdin: { contents: code, resolveDir: directory } }).outputFiles[0];
}

test("a browser's bundle has nothing that generates code or needs Node", () => {
  assert.doesNotMatch(bundle('export * from "schemer"').text, /\b(Function|eval|WebAssembly|Buffer|process)\b/);
  assert.match(bundle('export * from "schemer/compile"').text, /\bFunction\b/);
});

test("decoding rows with resolution fits 15 KB", () => {
  const { contents } = bundle('export { RowDecoder, schemaFromBytes, schemaFromJSON } from "schemer/rows"');
  assert.ok(gzipSync(contents, { level: 9 }).length <= 15_000);
});

const generated = (json, name = "Root") => String(command(["gen", "--lang", "ts", "--name", name], json));

/** A value as TypeScript source. */
function source(value) {
  if (value instanceof Uint8Array) return "new Uint8Array()";
  if (value instanceof Map) return `new Map([${[...value].map(source)}])`;
  if (Array.isArray(value)) return `[${value.map(source)}]`;
  if (typeof value !== "object" || value === null)
    return typeof value === "string" ? JSON.stringify(value) : inspect(value);
  if (value.constructor !== Object) return "text" in value ? 'new schemer.Numeral("1")' : 'schemer.Schema.fromJSON("")';
  return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${source(item)}`)}}`;
}

test("generated types pass a strict compiler, and hold the values that are decoded", () => {
  const logs = [
    '[{"a":1},{"a":"x","b":null},{"a":[1,{"c":{}}],"b":2.5},{"b":1}]',
    '[{"n":0.12345678901234567890123},{"n":1}]',
    '[1,"x",null]',
  ];
  const inferred = askRust(logs.map((records) => ({ ask: "infer", records }))).map(({ schema }) => schema);
  const schemas = [
    ...inferred,
    ...askRust(seeds(120).map((seed) => ({ ask: "schemas", seed }))).map(({ writer }) => writer),
  ];
  const values = askRust(schemas.map((schema, seed) => ({ ask: "value", schema, seed })));
  JSON.parse(logs[0]).forEach((record) => values.push({ record }) && schemas.push(inferred[0]));
  [values[1], values[2]] = [{ record: { n: 1 } }, { record: "x" }];
  const names = schemas.map((schema, nth) => {
    const { hex: data, record } = values[nth];
    const sample = data === undefined ? record : decode(schema, data);
    const use = sample === undefined ? "" : `() => new schemer.Encoder(rootSchema).encode(${source(sample)});\n`;
    put(`types${nth}.ts`, generated(schema) + use);
    return `types${nth}.ts`;
  });
  put("named.ts", generated('{"type":"object","key":{"type":"int"},"value":{"type":"bool"}}', "Map"));
  put("reading.ts", generated(readFileSync(`${ROOT}js/example/reading.schema.json`), "Reading"));
  put(
    "use.ts",
    `import { Decoder, Encoder, readFile, Schema } from "schemer";
    import { compiler } from "schemer/compile";
    import { RowDecoder } from "schemer/rows";
    import { zstd } from "schemer/zstd";
    import { readingSchema } from "./reading.js";
    const bytes = new Uint8Array();
    export const station: string = new Decoder(Schema.fromBytes(bytes), readingSchema, { compiler }).decode(bytes).station;
    export const battery: number = new RowDecoder(readingSchema).decode(bytes).battery;
    for await (const { sky } of readFile(bytes, { reader: readingSchema, decompressors: [zstd] })) sky satisfies "Clear" | "Rain" | "Other";
    // @ts-expect-error A field is missing.
    new Encoder(readingSchema).encode({ station });
    // @ts-expect-error Without a reader's schema, nothing is known.
    new Decoder(Schema.fromBytes(bytes)).decode(bytes).station;`,
  );
  const flags = ["--strict", "--noEmit", "--target", "es2022", "--module", "nodenext"];
  run(process.execPath, [`${ROOT}js/node_modules/typescript/bin/tsc`, ...flags, ...names, "named.ts", "use.ts"]);
  assert.equal(
    readFileSync(`${ROOT}js/example/reading.ts`, "utf8"),
    readFileSync(join(directory, "reading.ts"), "utf8"),
  );
});

test("no name or doc becomes code in what is generated", () => {
  const hostile = [
    "`);throw 1;(`",
    "${process.exit(1)}",
    '*/throw 1;/*"\\',
    "\u2028throw 1;//\r\n@ts-nocheck",
    "\u202e",
    "__proto__",
    "class",
  ];
  const cases = hostile.map((name) => ({ name, id: `${name}!`, doc: name, type: "enum", values: { [name]: 0 } }));
  const json = JSON.stringify({
    ...object({ plain: string }),
    fields: [...cases.map((each) => ({ ...each, id: each.name })), { name: "pick", type: "union", cases }],
  });
  const code = generated(json);
  assert.doesNotMatch(code, /[\r\u2028\u202e]/);
  put("hostile.ts", `${code}console.log(rootSchema.fingerprint);`);
  run(process.execPath, [
    `${ROOT}js/node_modules/typescript/bin/tsc`,
    "--strict",
    "--target",
    "es2022",
    "--module",
    "nodenext",
    "hostile.ts",
  ]);
  assert.equal(run(process.execPath, ["hostile.js"]).trim(), askRust([{ ask: "schema", schema: json }])[0].fingerprint);
});
