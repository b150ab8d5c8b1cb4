import assert from "node:assert/strict";
import { test } from "node:test";

import { Decoder, Encoder, Schema } from "schemer";

import {
  array,
  askRust,
  bool,
  bytes,
  decode,
  encode,
  hex,
  int,
  nullable,
  object,
  outcome,
  string,
  union,
  variant,
} from "./support.js";

const LIMIT = { kind: "LimitExceeded" };
const list = { ...array({ type: "ref", id: "L" }), id: "L" };
const nested = (depth) => `${"01".repeat(depth - 1)}00`;

test("errors have the kind, path and offset that Rust gives", () => {
  const order = object({ id: int, lines: array(object({ name: string, count: int })) });
  const narrow = object({ lines: array(object({ count: { type: "int", bits: 8 } })) });
  const cases = [
    [order, order, "07 02 0161 01 02ff61 01"],
    [order, order, "07 01 0161 8001"],
    [order, order, "07 01 0161"],
    [order, order, "07 00 00"],
    [order, narrow, "07 02 0161 01 0162 822c"],
    [union({ A: int, B: int }), union({ A: int }), "01 07"],
    [object({ pick: union({ A: int }) }), object({ pick: union({ A: int }) }), "05 07"],
    [nullable(int), int, "80"],
    [variant, variant, "1e"],
  ];
  const request = ([writer, reader, data]) => ({
    ask: "read",
    writer: JSON.stringify(writer),
    reader: JSON.stringify(reader),
    hex: hex(bytes(data)),
  });
  const theirs = askRust(cases.map(request)).map(({ error, path, offset }) => [error, path, offset]);
  const ours = cases.map(([writer, reader, data]) => outcome(() => decode(writer, data, reader)).error);
  assert.deepEqual(
    ours.map(({ kind, path, offset }) => [kind, path, offset]),
    theirs,
  );
});

test("values nest 512 deep, whether they are read, skipped or written", () => {
  const deepest = decode(list, nested(512));
  assert.equal(hex(encode(list, deepest)), nested(512));
  assert.throws(() => decode(list, nested(513)), LIMIT);
  assert.throws(() => encode(list, [deepest]), LIMIT);
  assert.deepEqual(decode(object({ gone: list }), nested(511), object({})), {});
  assert.throws(() => decode(object({ gone: list }), nested(512), object({})), LIMIT);
  assert.throws(() => decode(list, nested(3), undefined, { limits: { depth: 2 } }), { message: /`depth`/ });
  assert.throws(() => decode(variant, "242c01".repeat(100_000)), LIMIT);
});

test("schemas nest 512 deep too", () => {
  assert.equal(Schema.fromBytes(bytes(`${"24".repeat(512)}10`)).toBytes().length, 513);
  assert.throws(() => Schema.fromBytes(bytes(`${"24".repeat(513)}10`)), LIMIT);
  assert.throws(() => Schema.fromJSON(`${'{"type":"array","element":'.repeat(50_000)}1${"}".repeat(50_000)}`), LIMIT);
});

test("the end of the stack is an error like any other", () => {
  const options = { limits: { depth: 1e9 } };
  const cycle = [];
  cycle.push(cycle);
  assert.throws(() => new Decoder(Schema.fromJSON(list), undefined, options).decode(bytes(nested(200_000))), LIMIT);
  assert.throws(() => new Encoder(Schema.fromJSON(list), options).encode(cycle), LIMIT);
  assert.throws(() => encode(variant, cycle), LIMIT);
});

test("a count is not believed before its items arrive", () => {
  for (const element of [int, bool, string, nullable(int), { type: "int", bits: 8 }]) {
    assert.throws(() => decode(array(element), "8fffffffffff7f 00"), { kind: "UnexpectedEnd" });
    assert.throws(() => decode(array(element, { length: 2 ** 40 }), "00"), { kind: "UnexpectedEnd" });
  }
});

test("values that take no bytes are counted", () => {
  const units = array(object({}));
  assert.equal(decode(units, "c08000").length, 2 ** 20);
  assert.throws(() => decode(units, "c18000"), { message: /`emptyItems`/ });
  assert.throws(() => decode(object({ gone: units }), "8fffffffffff7f", object({})), LIMIT);
  assert.throws(() => encode(units, [{}, {}, {}], { limits: { emptyItems: 2 } }), LIMIT);
  // Each level doubles the one before, in a few bytes.
  let doubled = { ...object({}), id: "0" };
  for (let level = 1; level < 100; level++)
    doubled = { ...object({ a: doubled, b: { type: "ref", id: doubled.id } }), id: String(level) };
  assert.throws(() => decode(doubled, ""), LIMIT);
  assert.throws(() => decode(doubled, "", object({})), LIMIT);
  // A constant column takes two bytes for any number of rows.
  assert.throws(() => decode(array(int, { layout: "columns" }), "8180808000 8180808000 02 000e"), LIMIT);
});

test("memory is counted", () => {
  const options = { limits: { allocation: 10_000 } };
  const wide = object(Object.fromEntries(Array.from({ length: 100 }, (_, nth) => [`field${nth}`, nullable(int)])));
  assert.throws(() => decode(array(bool), encode(array(bool), Array(8000).fill(true)), undefined, options), {
    message: /`allocation`/,
  });
  assert.throws(() => decode(string, encode(string, "x".repeat(20_000)), undefined, options), LIMIT);
  assert.throws(() => decode(array(object({ n: int })), `32${"00".repeat(50)}`, array(wide), options), LIMIT);
  assert.equal(
    decode(
      object({ gone: string, n: int }),
      encode(object({ gone: string, n: int }), { gone: "x".repeat(20_000), n: 1 }),
      object({ n: int }),
      options,
    ).n,
    1,
  );
});

test("an error shows a name as harmless text", () => {
  assert.throws(() => decode(object({ "\x1b[2J\u202e": int }), ""), { path: "\\u{1b}[2J\\u{202e}" });
});
