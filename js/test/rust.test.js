// Both libraries get the same seeded random schemas, values and changes, and must agree.

import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";

import { Decoder, Numeral, Schema } from "schemer";

import {
  array,
  askRust,
  bytes,
  decode,
  encode,
  fromJSONText,
  hex,
  int,
  map,
  nullable,
  object,
  outcome,
  picker,
  seeds,
  string,
  union,
  variant,
} from "./support.js";

/** Makes schemas comparable, whose nodes have numbers of their own. */
function comparable(value) {
  if (value instanceof Schema) return { schemaBytes: hex(value.toBytes()) };
  if (value instanceof Map) return new Map([...value].map(comparable));
  if (Array.isArray(value)) return value.map(comparable);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, comparable(item)]));
}

/** Runs `check` on each case, and shows the smallest that failed. */
function each(cases, check) {
  const failures = cases.flatMap((given, index) => {
    try {
      check(given, index);
      return [];
    } catch (error) {
      return [
        `${inspect(given, { breakLength: Infinity })}
${error.stack}`,
      ];
    }
  });
  if (failures.length > 0)
    assert.fail(`${failures.length} failed, such as ${failures.sort((a, b) => a.length - b.length)[0]}`);
}

/** Reads each case in both libraries, and counts how many were read, failed and were refused. */
function compareReading(cases) {
  const counts = { read: 0, error: 0, refused: 0 };
  const answers = askRust(cases.map((given) => ({ ...given, ask: "read" })));
  each(
    cases.map((given, index) => ({ ...given, rust: answers[index] })),
    ({ writer, reader, hex: data, rust }) => {
      const [from, to] = [Schema.fromJSON(writer), Schema.fromJSON(reader)];
      const refusal = outcome(() => new Decoder(from, to)).error;
      assert.equal(refusal !== undefined, "refused" in rust, refusal?.message);
      const ours = refusal ? {} : outcome(() => decode(from, data, to));
      assert.equal(ours.error !== undefined, "error" in rust, ours.error?.message);
      if (rust.hex) assert.deepEqual(comparable(ours.value), comparable(decode(to, rust.hex)));
      counts[refusal ? "refused" : ours.error ? "error" : "read"]++;
    },
  );
  return counts;
}

const pairs = askRust(seeds(2000).map((seed) => ({ ask: "schemas", seed }))).map(({ writer, reader }, seed) => ({
  writer,
  // This library has only the strict rules.
  reader: reader.replaceAll(',"weak":true', ""),
  seed,
}));
const withValues = (given) => {
  const values = askRust(given.map(({ writer, seed }) => ({ ask: "value", schema: writer, seed })));
  return given.map((pair, index) => ({ ...pair, ...values[index] })).filter((pair) => pair.hex !== undefined);
};
const samples = withValues(pairs);
const byColumn = (json) => `{"type":"array","layout":"columns","element":${json}}`;
const inColumns = withValues(
  pairs.map(({ writer, reader, seed }) => ({ writer: byColumn(writer), reader: byColumn(reader), seed })),
);

test("schemas have the same bytes, fingerprints and JSON", () => {
  const texts = pairs.flatMap(({ writer, reader }) => [writer, reader]);
  const theirs = askRust(texts.map((schema) => ({ ask: "schema", schema })));
  const fromOurs = askRust(texts.map((text) => ({ ask: "schema", schema: String(Schema.fromJSON(text)) })));
  each(texts, (text, index) => {
    const schema = Schema.fromJSON(text);
    assert.deepEqual([hex(schema.toBytes()), schema.fingerprint], [theirs[index].hex, theirs[index].fingerprint]);
    assert.equal(hex(Schema.fromBytes(schema.toBytes()).toBytes()), theirs[index].hex);
    assert.deepEqual(JSON.parse(fromOurs[index].json), JSON.parse(theirs[index].json));
  });
});

test("what Rust wrote reads as its JSON form, and is written again as the same bytes", () => {
  const cases = [...samples, ...inColumns];
  const answers = askRust(cases.map(({ writer, hex: data }) => ({ ask: "read", writer, reader: writer, hex: data })));
  let written = 0;
  each(cases, ({ writer, hex: data }, index) => {
    const schema = Schema.fromJSON(writer);
    const value = decode(schema, data);
    // JSON does not say what type a variant held.
    if (!writer.includes('"variant"'))
      assert.deepEqual(comparable(value), comparable(fromJSONText(schema, answers[index].json)));
    const typed = new Decoder(schema, undefined, { variants: "typed", integers: index % 2 ? "bigint" : "auto" }).decode(
      bytes(data),
    );
    const again = outcome(() => encode(schema, typed));
    if (again.error?.reason.includes("no array by column")) return;
    assert.ifError(again.error);
    if (hex(again.value) === data) return void written++;
    // JavaScript puts an object's keys that are integers first, so a map's entries may change places.
    assert.deepEqual(again.value.toSorted(), bytes(data).toSorted());
    assert.deepEqual(comparable(decode(schema, again.value)), comparable(value));
  });
  assert.ok(written > samples.length / 2);
});

test("changed schemas resolve alike, in rows and in columns", () => {
  for (const cases of [samples, inColumns]) {
    const { read, error, refused } = compareReading(cases);
    assert.ok(read > cases.length / 4 && error > cases.length / 100 && refused > cases.length / 100);
  }
});

test("unrelated schemas resolve alike", () => {
  assert.ok(compareReading(samples.map((sample, index) => ({ ...sample, reader: pairs.at(-index).writer }))).read > 50);
});

test("damaged bytes are read or refused alike", () => {
  const cases = [...samples, ...inColumns].map(({ writer, damaged }) => ({ writer, reader: writer, hex: damaged }));
  const { read, error } = compareReading(cases);
  assert.ok(read > cases.length / 20 && error > cases.length / 4);
});

/** Tuples, nested options and what competes with them, which are rare among the other random schemas. */
function randomNesting(pick, depth = 0) {
  const inner = () => randomNesting(pick, depth + 1);
  const leaves = [() => int, () => int, () => string, () => variant, () => object({})];
  const compounds = [
    () => object({ 0: inner() }),
    () => object({ 0: inner(), 1: nullable(int) }),
    () => object({ 0: inner(), 1: inner() }),
    () => object({ some: inner() }),
    () => object({ a: inner() }),
    () => map(string, inner()),
    () => array(inner(), pick([{}, { layout: "columns" }])),
    () => union({ string: inner(), Unit: object({}) }),
  ];
  const type = pick(depth > 2 || pick([true, false, false, false]) ? leaves : compounds)();
  return pick([true, false, false]) ? nullable(type) : type;
}

test("tuples and nested options resolve alike", () => {
  const given = seeds(3000).map((seed) => {
    const pick = picker(seed);
    const [first, other] = [randomNesting(pick, 1), randomNesting(pick)];
    const second = pick([other, object({ 0: first, 1: nullable(int) }), nullable(object({ some: first }))]);
    const [writer, reader] = pick([
      [first, second],
      [second, first],
    ]).map((json) => JSON.stringify(json));
    return { writer, reader, seed };
  });
  const { read, refused } = compareReading(withValues(given));
  assert.ok(read > given.length / 3 && refused > given.length / 10);
});

const TEXTS = [
  "",
  "a",
  "abc",
  "größe",
  "日本語",
  "🦀",
  "\ufeffx",
  "x".repeat(63),
  "y".repeat(64),
  "é".repeat(70),
  "z".repeat(1100),
];

/** A value that JavaScript might hold, or `undefined` if the type has none. */
function randomValue({ node: { bare }, nullable }, pick, depth = 0) {
  if (depth > 6 || (nullable && pick([true, false, false]))) return nullable ? null : undefined;
  const inner = (part) => randomValue(part, pick, depth + 1);
  const { kind, parts, bits, signed, length } = bare;
  const float = () => pick([0, -0, 1.5, -2, NaN, Infinity, bits === 64 && kind === "float" ? 0.1 : Math.fround(0.1)]);
  switch (kind) {
    case "int": {
      const size = 2n ** BigInt((bits || 128) - Number(signed));
      const [min, max] = [bare.min ?? (signed ? -size : 0n), bare.max ?? size - 1n];
      const near =
        (signed ? pick([1n, -1n]) : 1n) *
          2n ** BigInt(pick([0, 6, 7, 13, 14, 21, 28, 31, 32, 35, 49, 52, 53, 63, 64])) -
        pick([0n, 1n]);
      const chosen = BigInt(near < min ? min : near > max ? max : near);
      return Number.isSafeInteger(Number(chosen)) ? Number(chosen) : chosen;
    }
    case "bool":
      return pick([true, false]);
    case "float":
      return float();
    case "complex":
      return { re: float(), im: float() };
    case "string":
      return pick(TEXTS.filter((text) => Buffer.byteLength(text) <= (length ?? Infinity)));
    case "array": {
      const items = Array.from(
        { length: length ?? pick([0, 1, 2, 9, depth || parts[0].node.parts.length ? 3 : 2050]) },
        () => inner(parts[0]),
      );
      return items.includes(undefined) ? undefined : items;
    }
    case "map": {
      const pair = parts.map(inner);
      return pair.includes(undefined) ? [] : [pair];
    }
    case "object": {
      const entries = parts.map((part) => [part.names[0], inner(part)]);
      return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries);
    }
    case "enum":
    case "union": {
      const part = pick(parts);
      const data = part && inner(part);
      return data === undefined ? undefined : { [part.names[0]]: data };
    }
    default:
      return kind === "schema"
        ? Schema.fromJSON({ type: "bool" })
        : pick([null, 1, -1, 0.5, 2n ** 70n, "x", [true, { a: null }]]);
  }
}

test("Rust reads what this library wrote, also through a changed schema", () => {
  const cases = pairs.flatMap(({ writer, reader, seed }) => {
    const schema = Schema.fromJSON(writer.replaceAll('"columns"', '"blocks"'));
    const value = randomValue(schema.root, picker(seed));
    return value === undefined
      ? []
      : [{ writer: JSON.stringify(schema), reader, hex: hex(encode(schema, value)), value }];
  });
  const requests = cases.map(({ writer, reader, hex: data }) => ({ writer, reader, hex: data }));
  const answers = askRust(requests.map((request) => ({ ...request, reader: request.writer, ask: "read" })));
  each(cases, ({ writer, hex: data, value }, index) => {
    const schema = Schema.fromJSON(writer);
    assert.equal(answers[index].hex, data);
    if (!writer.includes('"variant"'))
      assert.deepEqual(encode(schema, fromJSONText(schema, answers[index].json)), encode(schema, value));
  });
  assert.ok(compareReading(requests).read > cases.length / 5);
});

function randomJSON(pick, depth = 0) {
  const count = pick([0, 1, 2, 3]);
  const kind = pick(
    depth > 2
      ? ["scalar"]
      : depth === 0
        ? ["object", "object", "object", "array", "scalar"]
        : ["scalar", "scalar", "array", "object"],
  );
  if (kind === "array") return `[${Array.from({ length: count }, () => randomJSON(pick, depth + 1))}]`;
  if (kind === "scalar")
    return pick([
      "null",
      "true",
      "1",
      "-7",
      "2.5",
      "1e300",
      '"x"',
      '"é"',
      "12345678901234567890",
      "0.12345678901234567890123",
    ]);
  const keys = new Set(Array.from({ length: count }, () => pick(["a", "b", "c", "some", "0", "__proto__"])));
  return `{${[...keys].map((key) => `"${key}":${randomJSON(pick, depth + 1)}`)}}`;
}

/** The value as `JSON.parse` would have given it. */
const rounded = (value) =>
  JSON.parse(
    JSON.stringify(value, function (key, item) {
      return typeof item === "bigint" || this[key] instanceof Numeral ? Number(this[key]) : item;
    }),
  );

test("inferred schemas give JSON back, and resolve alike", () => {
  const logs = seeds(1500).map((seed) => {
    const pick = picker(seed);
    return Array.from({ length: 6 }, () => randomJSON(pick));
  });
  const infer = (from, to) => askRust(logs.map((lines) => ({ ask: "infer", records: `[${lines.slice(from, to)}]` })));
  const [firsts, wholes, lasts] = [infer(0, 3), infer(0, 6), infer(2, 6)];
  const written = askRust(logs.map((lines, index) => ({ ask: "write", schema: firsts[index].schema, json: lines[2] })));
  const cases = logs.map((lines, index) => ({ writer: firsts[index].schema, hex: written[index].hex, json: lines[2] }));
  each(cases, ({ writer, hex: data, json }, index) => {
    const value = decode(writer, data);
    assert.deepEqual(rounded(value), JSON.parse(json));
    assert.deepEqual(decode(writer, data, wholes[index].schema), value);
    assert.deepEqual(decode(writer, encode(writer, value)), value);
  });
  assert.ok(
    compareReading(cases.map((given, index) => ({ ...given, reader: lasts[index].schema }))).read > cases.length / 4,
  );
});
