import assert from "node:assert/strict";
import { createReadStream, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { FileWriter, readBatches, readFile, Registry, Schema, Typed, writeFile } from "schemer";
import { brotli } from "schemer/brotli";
import { compiler } from "schemer/compile";
import { lz4 } from "schemer/lz4";
import { zstd } from "schemer/zstd";

import { brotli as pureBrotli } from "../dist/decompress/brotli.js";
import { parseExactly } from "../dist/schema/json.js";
import { array, collect, command, int, object, ROOT, string, variant } from "./support.js";

const decompressors = [brotli, lz4, zstd];
const directory = mkdtempSync(join(tmpdir(), "schemer-"));
after(() => rmSync(directory, { recursive: true }));

const read = (input, options) => collect(readFile(input, { decompressors, ...options }));
const golden = (name) => readFileSync(`${ROOT}tests/golden/${name}`);
const numbered = Schema.fromJSON(object({ id: int }));
const ids = (count) => Array.from({ length: count }, (_, id) => ({ id }));

/** A value in the form that the command prints, less the digits of numbers that a float does not hold. */
function printed(value) {
  if (value instanceof Uint8Array) return [...value];
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [key, printed(item)]));
  if (value instanceof Schema) return printed(value.toJSON());
  if (Array.isArray(value)) return value.map(printed);
  if (typeof value === "bigint" || (value?.text && value.constructor !== Object)) return String(value);
  if (typeof value === "number")
    return !Number.isFinite(value) || Math.abs(value) >= 1e15 ? String(value) : Math.fround(value);
  if (value === null || typeof value !== "object") return value;
  if (Object.keys(value).join() === "re,im") return printed([value.re, value.im]);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, printed(item)]));
}

for (const name of readdirSync(`${ROOT}tests/golden`).filter((each) => each.endsWith(".schemer"))) {
  test(`${name} reads as the command prints it`, async () => {
    const records = await read(golden(name));
    assert.ok(records.length > 0);
    if (name === "v1-sparse-variants.schemer") {
      // It has millions of empty values, so only its outline is compared.
      return assert.equal(`${records.length}\n`, String(command(["count"], golden(name))));
    }
    assert.deepEqual(printed(records), printed(parseExactly(String(command(["decode"], golden(name))))));
    assert.deepEqual(await read(golden(name), { compiler, decompressors: [pureBrotli, lz4, zstd] }), records);
  });
}

test("a file made from JSON gives the same values, in every layout and compression", async () => {
  const record = (nth) => ({
    id: 1_700_000_000_000 + 7 * nth,
    url: `https://example.com/café/${nth >> 3}`,
    kind: ["a", "b", null][nth % 3],
    price: nth % 5 ? nth / 100 : nth,
    ratio: Math.sqrt(nth) + 0.1,
    mixed: [nth, "x", [nth], { deep: true }, null][nth % 5],
    counts: nth % 2 ? {} : { [`key${nth}`]: -nth - 1 },
    ...(nth % 4 ? { sometimes: nth % 8 === 1 ? null : [0.5, -1.5] } : {}),
  });
  const records = Array.from({ length: 9000 }, (_, nth) => record(nth));
  const columns = ["--layout", "columns"];
  const compact = [...columns, "--effort", "compact"];
  for (const flags of [[], ["-c", "lz4"], [...columns, "-c", "brotli"], columns, compact, [...compact, "-c", "zstd"]]) {
    assert.deepEqual(await read(command(["encode", ...flags], JSON.stringify(records))), records, flags.join(" "));
  }
});

test("the input may be bytes, a Blob, a web stream or a Node stream, cut anywhere", async () => {
  const file = writeFile(numbered, ids(100), { blockSize: 40 });
  writeFileSync(join(directory, "ids"), file);
  // This source fills one buffer again and again.
  function* byteByByte() {
    const buffer = new Uint8Array(1);
    for (const byte of file) yield buffer.fill(byte);
  }
  const inputs = [
    file,
    file.buffer,
    new Blob([file]),
    new Response(file).body,
    createReadStream(join(directory, "ids")),
    byteByByte(),
  ];
  for (const input of inputs) assert.deepEqual(await read(input), ids(100));
  await assert.rejects(read("ids.schemer"), TypeError);
});

test("a stream is read only as far as is asked, and then cancelled", async () => {
  const file = writeFile(numbered, ids(1));
  let [pulls, isCancelled] = [0, false];
  const endless = new ReadableStream({
    pull: (controller) => void controller.enqueue(file, pulls++),
    cancel: () => (isCancelled = true),
  });
  for await (const record of readFile(endless)) if (record.id === 0) break;
  assert.ok(isCancelled && pulls < 5);
});

test("parts keep their own schemas, or are resolved to one", async () => {
  const named = Schema.fromJSON(object({ name: string, id: int }));
  const file = Buffer.concat([
    writeFile(numbered, ids(1), { metadata: { owner: "é" } }),
    writeFile(named, []),
    writeFile(named, [{ name: "x", id: 1 }]),
  ]);
  assert.deepEqual(await read(file), [{ id: 0 }, { name: "x", id: 1 }]);
  assert.deepEqual(await read(file, { reader: numbered }), ids(2));
  const parts = [...new Set((await collect(readBatches(file))).map(({ part }) => part))];
  assert.deepEqual(
    parts.map(({ schema }) => schema.fingerprint),
    [numbered, named, named].map((each) => each.fingerprint),
  );
  assert.deepEqual(parts[0].metadata, { owner: Uint8Array.of(0xc3, 0xa9) });
});

test("every flipped bit is corruption, and every cut a torn tail", async () => {
  const file = writeFile(numbered, ids(6), { blockSize: 3 });
  for (let at = 0; at < file.length; at++) {
    for (const bit of [1, 0x80])
      await assert.rejects(read(file.with(at, file[at] ^ bit)), { kind: "Corrupt" }, `byte ${at}`);
    await assert.rejects(read(file.subarray(0, at)), { kind: "TornTail" }, `byte ${at}`);
    await assert.rejects(
      read(Buffer.concat([file.subarray(0, at), Buffer.alloc(300)])),
      { kind: "TornTail" },
      `byte ${at}`,
    );
  }
  await assert.rejects(read(Buffer.from('{"id": 1}')), { kind: "Corrupt", message: /no Schemer file/ });
});

test("a lost block is noticed, after the records before it", async () => {
  const frames = [];
  const writer = new FileWriter(numbered, (frame) => frames.push(frame), { blockSize: 2 });
  ids(8).forEach((record) => writer.write(record));
  writer.flush();
  const seen = [];
  const reading = async () => {
    for await (const record of readFile(frames.toSpliced(4, 1))) seen.push(record);
  };
  await assert.rejects(reading, { kind: "Corrupt", offset: Buffer.concat(frames.slice(0, 4)).length });
  assert.deepEqual(seen, ids(4));
});

test("an error names its record and its byte in the file", async () => {
  const file = writeFile(numbered, [{ id: 1 }, { id: 300 }], { blockSize: 1 });
  const reader = Schema.fromJSON(object({ id: { type: "int", bits: 8 } }));
  await assert.rejects(read(file, { reader }), {
    kind: "OutOfRange",
    path: "[1].id",
    offset: Buffer.from(file).indexOf("822cb7", "hex"),
  });
  await assert.rejects(read(golden("v1-zstd.schemer"), { decompressors: [] }), {
    kind: "Unsupported",
    message: /"schemer\/zstd"/,
  });
  await assert.rejects(read(golden("v1-zstd.schemer"), { limits: { frame: 100 } }), { kind: "LimitExceeded" });
});

test("a block must expand to the size that it states", async () => {
  for (const { name, decompress } of decompressors) {
    const understated = (stored, size) => decompress(stored, size - 1);
    const overstated = (stored, size) => decompress(stored, size).subarray(1);
    const reading = (fake) => read(golden(`v1-${name}.schemer`), { decompressors: [{ name, decompress: fake }] });
    await assert.rejects(reading(understated), { kind: "Malformed", message: /not valid/ });
    await assert.rejects(reading(overstated), { kind: "Malformed", message: /size/ });
  }
});

test("Rust verifies and reads the files that this library writes", async () => {
  const inner = Schema.fromJSON(object({ aLongName: int, anotherLongName: int }));
  const schema = Schema.fromJSON(object({ file: array({ type: "int", bits: 8 }), any: variant }));
  // A file in a record must be escaped, and a variant in a file may not name its schema.
  const record = { file: writeFile(numbered, ids(3)), any: { aLongName: 1, anotherLongName: 2 } };
  const frames = [];
  const options = { blockSize: 500, registry: new Registry().register(inner), limits: { frame: 600 } };
  const writer = new FileWriter(schema, (frame) => frames.push(frame), options);
  for (let nth = 0; nth < 20; nth++) {
    writer.write({ ...record, any: new Typed(inner, record.any) });
    assert.throws(() => writer.write({ file: Uint8Array.of(1), any: Symbol() }), { path: `[${nth + 1}].any` });
    assert.throws(() => writer.write({ file: new Uint8Array(700), any: null }), { kind: "LimitExceeded" });
    if (nth % 7 === 0) writer.flush();
  }
  writer.flush();
  for (const [file, records] of [
    [Buffer.concat(frames), Array(20).fill(record)],
    [writeFile(schema, []), []],
  ]) {
    writeFileSync(join(directory, "written"), file);
    command(["verify", join(directory, "written")]);
    assert.deepEqual(JSON.parse(command(["decode", "--max-block", "600"], file)), printed(records));
    assert.deepEqual(await read(file), records);
  }
});

test("Rust can seek in them", () => {
  const path = join(directory, "seekable");
  writeFileSync(path, writeFile(numbered, ids(100), { blockSize: 7 }));
  assert.deepEqual(JSON.parse(command(["decode", path, "--skip", "61", "--limit", "1"])), [{ id: 61 }]);
});
