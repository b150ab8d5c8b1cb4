import assert from "node:assert/strict";
import { test } from "node:test";

import { Decoder, Encoder, Numeral, Registry, Schema, Typed } from "schemer";
import { RowDecoder, schemaFromBytes, schemaFromJSON, standardHooks } from "schemer/rows";

import {
  array,
  bool,
  bytes,
  decode,
  encode,
  f64,
  hex,
  int,
  map,
  nullable,
  object,
  roundTrip,
  signed,
  string,
  union,
  variant,
} from "./support.js";

const u8 = { type: "int", bits: 8 };
const f32 = { type: "float", bits: 32 };

test("an integer is a number while that is exact, and a bigint beyond", () => {
  const edges = [
    0n,
    1n,
    127n,
    128n,
    2n ** 28n,
    2n ** 31n,
    2n ** 32n,
    2n ** 49n,
    2n ** 52n,
    2n ** 53n - 1n,
    2n ** 53n,
    2n ** 63n - 1n,
  ];
  const all = edges.flatMap((edge) => [edge, -edge, edge - 1n]);
  const natural = all.map((each) => (Number.isSafeInteger(Number(each)) ? Number(each) : each));
  for (const type of [signed, { ...signed, bits: 64 }, { ...signed, bits: 256 }]) {
    assert.deepEqual(roundTrip(array(type), all), natural);
    assert.deepEqual(roundTrip(array(type), natural, { integers: "bigint" }), all);
    assert.deepEqual(
      all.map((each) => roundTrip(nullable(type), each)),
      natural,
    );
  }
});

test("bytes are a Uint8Array of their own, even from a Buffer", () => {
  const input = Buffer.from([9, 2, 7, 8]).subarray(1);
  const value = decode(array(u8), input, undefined, { integers: "bigint" });
  input.fill(0);
  assert.deepEqual(value, Uint8Array.of(7, 8));
  assert.deepEqual(decode(array(int), "02 07 08", array(u8)), value);
  assert.deepEqual(roundTrip(array(f64), Float64Array.of(0.5)), [0.5]);
});

test("text of any length and script comes back, wherever it lies in the input", () => {
  const texts = [];
  for (let length = 0; length < 70; length++) {
    texts.push("a".repeat(length));
    for (let at = 0; at < length; at++) texts.push(`${"b".repeat(at)}é${"c".repeat(length - at - 1)}`);
  }
  texts.push("\ufeffmark", "\0", "🦀".repeat(300), "x".repeat(1024), "y".repeat(20_000), "Ā", "ĀĀĀĀ");
  assert.deepEqual(roundTrip(array(string), texts), texts);
  assert.deepEqual(
    roundTrip(
      array(object({ text: string })),
      texts.map((text) => ({ text })),
    ).map(({ text }) => text),
    texts,
  );
});

test("a byte that is not UTF-8 is found at any place in a string", () => {
  for (let length = 1; length < 40; length++) {
    for (let at = 0; at < length; at++) {
      const data = encode(array(string), ["first", "a".repeat(length), "last"]);
      data[8 + at] = 0xff;
      assert.throws(() => decode(array(string), data), { kind: "InvalidUtf8", path: "[1]", offset: 8 });
    }
  }
});

test("a map is an object, a Map or a list of pairs, by its keys", () => {
  assert.deepEqual(roundTrip(map(string, int), new Map([["a", 1]])), { a: 1 });
  assert.deepEqual(roundTrip(map(int, int), [[2n ** 60n, 1]]), new Map([[2n ** 60n, 1]]));
  const zeros = [
    [0, 1],
    [-0, 2],
  ];
  assert.deepEqual(roundTrip(map(f64, int), zeros), zeros);
  assert.throws(
    () =>
      encode(map(int, int), [
        [1, 1],
        [1n, 2],
      ]),
    { kind: "DuplicateKey", path: "[1]" },
  );
  assert.throws(() => decode(map(array(int), int), "02 0107 01 0107 02"), { kind: "DuplicateKey", path: "[1]" });
});

test("a variant takes any plain value, and keeps its schema when asked to", () => {
  const value = {
    list: [1, -1, 0.5, -0, 2n ** 200n, null, "x"],
    bytes: Uint8Array.of(1),
    long: new Numeral("0.1234567890123456789"),
  };
  assert.deepEqual(roundTrip(variant, value), value);
  assert.equal(roundTrip(variant, new Date(1500)), "1970-01-01T00:00:01.500Z");
  assert.equal(hex(encode(variant, decode(variant, "14 0000803f", undefined, { variants: "typed" }))), "140000803f");
  assert.equal(hex(encode(variant, new Typed(Schema.fromJSON(u8), 7))), "0007");
  assert.throws(() => encode(variant, new Set([1])), { kind: "Incompatible" });
  assert.throws(() => encode(variant, new (class Hidden {})()), { kind: "Incompatible" });
});

test("what cannot be stored exactly is an error with its path", () => {
  const refused = [
    [int, -1, "OutOfRange"],
    [int, 1.5, "OutOfRange"],
    [int, NaN, "OutOfRange"],
    [int, 2 ** 53, "OutOfRange"],
    [int, 2n ** 128n, "OutOfRange"],
    [int, "1", "Incompatible"],
    [u8, 256, "OutOfRange"],
    [{ ...int, min: 1, max: 9 }, 0, "OutOfRange"],
    [f32, 0.1 + 0.2, "OutOfRange"],
    [f32, 2 ** 24 + 1, "OutOfRange"],
    [f32, 1e39, "OutOfRange"],
    [f64, 2n ** 53n + 1n, "OutOfRange"],
    [bool, 1, "Incompatible"],
    [string, "\ud800", "InvalidUtf8"],
    [string, `${"x".repeat(100)}\udc00`, "InvalidUtf8"],
    [string, null, "UnexpectedNull"],
    [string, undefined, "MissingField"],
    [{ ...string, length: 2 }, "éa", "OutOfRange"],
    [{ ...string, length: 2 }, "a ", "OutOfRange"],
    [array(int, { length: 2 }), [1], "OutOfRange"],
    [array(int), "12", "Incompatible"],
    [array(int, { layout: "columns" }), [], "Unsupported"],
    [object({}), new Date(), "Incompatible"],
    [{ type: "enum", values: { A: 0 }, fallback: "A" }, "B", "UnknownCase"],
  ];
  for (const [type, value, kind] of refused) {
    assert.throws(
      () => encode(array(object({ field: type })), [{ field: value }]),
      { kind, path: "[0].field" },
      String(value),
    );
  }
  assert.throws(() => encode(object({ a: nullable(int) }), { A: 1 }), { kind: "UnknownField", path: "A" });
  assert.throws(() => encode(union({ A: int }), "A"), { kind: "Incompatible", path: "A" });
  assert.equal(roundTrip(f32, 0.1), Math.fround(0.1));
});

test("an absent field takes its default, which is new each time", () => {
  const schema = object({ tags: { ...array(string), default: ["new"] }, note: nullable(string) });
  assert.deepEqual(roundTrip(schema, { extra: undefined }), { tags: ["new"], note: null });
  const [first, second] = decode(array(object({ id: int })), "02 01 02", array(schema));
  assert.notEqual(first.tags, second.tags);
  const big = '{"type":"object","fields":[{"name":"n","type":"int","default":18446744073709551615}]}';
  assert.deepEqual(decode(object({}), "", big), { n: 2n ** 64n - 1n });
});

test("names stay data", () => {
  const names = [
    "__proto__",
    "constructor",
    "toString",
    '"]; globalThis.ran = true; //',
    "${ran = 1}`\\",
    "\u2028\n*/",
    "",
    "0x",
  ];
  const inner = Object.fromEntries(names.map((name) => [name, 1]));
  const value = Object.fromEntries(names.map((name) => [name, inner]));
  const fields = object(Object.fromEntries(names.map((name) => [name, map(string, int)])));
  assert.deepEqual(roundTrip(fields, value), value);
  assert.deepEqual(decode(fields, encode(fields, value), map(string, variant)), value);
  assert.deepEqual(roundTrip(variant, value), value);
  for (const name of names) {
    assert.deepEqual(roundTrip(union({ [name]: map(string, int) }), { [name]: inner }), { [name]: inner });
    assert.deepEqual(roundTrip(object({ [name]: nullable(int) }), {}), { [name]: null });
    assert.deepEqual(decode(object({}), "", object({ [name]: { ...variant, default: inner } })), { [name]: inner });
    assert.equal(
      roundTrip(Schema.fromJSON(JSON.stringify(Schema.fromJSON({ type: "enum", values: { [name]: 1 } }))), name),
      name,
    );
  }
  assert.deepEqual([globalThis.ran, Object.keys(Object.prototype)], [undefined, []]);
});

test("a message carries or names its schema", () => {
  const schema = Schema.fromJSON(object({ client: string, remarks: string }));
  const reader = Schema.fromJSON({ type: "object", fields: [{ name: ["customer", "client"], type: "string" }] });
  const value = { client: "Ada", remarks: "" };
  const registry = new Registry().register(schema);
  const [long, short] = [new Registry(), registry].map((each) => each.encodeMessage(schema, value));
  assert.equal(hex(long), `${hex(schema.toBytes())}0341646100`);
  assert.equal(hex(short), `3e${schema.fingerprint.replaceAll("-", "")}0341646100`);
  assert.deepEqual([registry.decodeMessage(long), registry.decodeMessage(short, reader)], [value, { customer: "Ada" }]);
  assert.throws(() => new Registry().decodeMessage(short), { kind: "UnknownSchema", offset: 0 });
  assert.deepEqual(decode(object({ gone: variant, n: int }), `${hex(short)}07`, object({ n: int }), { registry }), {
    n: 7,
  });
});

test("a schema's JSON is checked", () => {
  const wrong = [
    [{ type: "int", singed: true }, /no key `singed`/],
    [{ type: "constructor" }, /no type is named/],
    [{ type: "float" }, /`bits`/],
    [{ type: "int", min: 5, max: 4 }, /`max`/],
    [array({ type: "ref", id: "T" }), /no type has the id `T`/],
    [{ ...object({ self: { type: "ref", id: "T" } }), id: "T" }, /holds itself/],
    [
      { type: "custom", id: "T", uuid: "00000000-0000-0000-0000-000000000001", schema: { type: "ref", id: "T" } },
      /holds itself/,
    ],
    [{ type: "object", fields: [{ name: ["a", "a"], ...int }] }, /occurs twice/],
    [object({ n: { ...int, default: "x" } }), /^n: the default/],
    [{ ...union({ A: int }), fallback: "A" }, /fallback holds data/],
    [object({ a: array({ type: "strin" }) }), /^fields\[0\]\.element: /],
  ];
  for (const [json, message] of wrong) assert.throws(() => Schema.fromJSON(json), { kind: "InvalidSchema", message });
  assert.throws(() => Schema.fromJSON("{"), { kind: "InvalidJson" });
  assert.equal(hex(Schema.fromJSON('\ufeff{\r\n"type": "Integer", "size": 2, "nullable": null}\r\n').toBytes()), "02");
});

test("schemas that do not resolve are refused before any data is read", () => {
  const resolving = (writer, reader) => () => new Decoder(Schema.fromJSON(writer), Schema.fromJSON(reader));
  assert.throws(resolving(object({ a: array(int) }), object({ a: array(string) })), {
    kind: "Incompatible",
    path: "a[]",
  });
  assert.throws(resolving(object({}), object({ a: int })), { kind: "MissingField", message: /`a`/ });
  assert.throws(() => new Decoder(int), TypeError);
});

test("an encoder can be used again after an error", () => {
  const encoder = new Encoder(Schema.fromJSON(array(int)));
  const first = encoder.encode([1]);
  assert.throws(() => encoder.encode([2, -1]));
  assert.deepEqual([hex(encoder.encode([3])), hex(first)], ["0103", "0101"]);
});

test("the small entry point reads rows, and only skips columns", () => {
  const json = object({ list: array(int, { layout: "columns" }), n: int });
  const writer = schemaFromBytes(Schema.fromJSON(json).toBytes());
  const reader = schemaFromJSON(object({ n: f64, more: { ...int, default: 3 } }));
  assert.deepEqual(new RowDecoder(writer, reader).decode(bytes("01 01 02 000e 07")), { n: 7, more: 3 });
  assert.throws(() => new RowDecoder(writer), { kind: "Unsupported", path: "list" });
});

test("it has the standard hooks only if they are passed, and no inferred types", () => {
  const date = schemaFromJSON({ type: "custom", uuid: "30fff9fc-eeb2-425d-b769-e29c81ee76a6", schema: signed });
  assert.equal(new RowDecoder(date).decode(bytes("02")), 1);
  assert.equal(new RowDecoder(date, undefined, { standardHooks }).decode(bytes("02")), "1970-01-02");
  const numeral = schemaFromJSON({ type: "custom", uuid: "5c4e3e20-150a-8001-9a3b-6f1d27c08e05", schema: string });
  assert.throws(() => new RowDecoder(numeral), { kind: "Unsupported" });
});
