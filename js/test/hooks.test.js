import assert from "node:assert/strict";
import { test } from "node:test";

import { Registry, Schema } from "schemer";

import {
  array,
  askRust,
  decode,
  encode,
  hex,
  int,
  map,
  nullable,
  object,
  outcome,
  roundTrip,
  seeds,
  signed,
  string,
  union,
} from "./support.js";

const custom = (uuid, schema) => ({ type: "custom", uuid, schema });
const bits = (count) => ({ type: "int", bits: count });
const i64 = { ...signed, min: "-9223372036854775808", max: "9223372036854775807" };
const i32 = { ...signed, min: -(2 ** 31), max: 2 ** 31 - 1 };
const u32 = { ...int, max: 2 ** 32 - 1 };
const instant = { seconds: i64, nanos: u32 };
const timestamp = custom("f8c1ecb8-25cc-46a2-8e7a-170041446a12", object(instant));

/** Each hook, with values in their usual spelling, and then text that is no value. */
const HOOKS = [
  [
    timestamp,
    [
      "2024-02-29T12:30:00.250Z",
      "1969-12-31T23:59:59.999999999Z",
      "2016-12-31T23:59:60.000001Z",
      "-000001-01-01T00:00:00Z",
      "+275761-09-13T00:00:00Z",
    ],
    ["2023-02-29T00:00:00Z", "2024-01-01T00:00:00", "2024-01-01T00:00:00.0000000001Z"],
  ],
  [
    custom("a38ea04a-0b91-468c-ba97-08bc1c69dc46", object({ ...instant, offset: i32, zone: nullable(string) })),
    ["2024-02-29T09:00:00-03:30", "2024-02-29T13:30:00+01:00[Europe/Paris]", "1900-01-01T00:00:00+00:09:21"],
    ["2024-02-29T09:00:00+26:00", "2024-02-29T09:00:00Z[UTC]"],
  ],
  [
    custom("3900bc34-0bae-4a9f-801a-0b73dc1614df", object(instant)),
    ["0000-02-29T12:30:00.250"],
    ["2024-02-29T12:30:00Z"],
  ],
  [
    custom("30fff9fc-eeb2-425d-b769-e29c81ee76a6", i64),
    ["1970-01-01", "0099-12-31", "1600-02-29", "+010000-01-01"],
    ["1900-02-29", "2024-13-01", "2024-01-00"],
  ],
  [
    custom("cb869399-88a9-42db-a35d-71d045c2bbb1", object({ seconds: u32, nanos: u32 })),
    ["00:00:00", "23:59:60.500"],
    ["24:00:00"],
  ],
  [
    custom("722fe333-c0a3-41b3-97e0-b58922add87c", signed),
    ["PT0S", "-PT1.500S", "PT99999999999999999999.000000001S"],
    ["PT", "P1D"],
  ],
  [
    custom("0027dff9-954c-4863-9f5e-a77c68b155e1", union({ V4: bits(32), V6: bits(128) })),
    ["192.0.2.1", "::", "::1", "1::", "2001:db8::1:0:0:1", "1:0:2:3:4:5:6:7", "::ffff:192.0.2.1"],
    ["1.2.3.256", "01.2.3.4", "1::2::3", ":1"],
  ],
  [
    custom(
      "a7b66b23-2860-463a-852f-7e9fee9779bd",
      union({
        V4: object({ ip: bits(32), port: bits(16) }),
        V6: object({ ip: bits(128), port: bits(16), flow: u32, scope: u32 }),
      }),
    ),
    ["192.0.2.1:80", "[::1]:0", "[fe80::1%3]:80;flow=7"],
    ["192.0.2.1:65536", "::1:80"],
  ],
  [
    custom("90804873-e074-4ae5-9aa1-9f123559af91", array(bits(8), { length: 16 })),
    ["67e55044-10b1-426f-9247-bb680e5fe0c8"],
    ["67e55044"],
  ],
  [
    custom(
      "bd0982f6-d777-4c9a-8e6a-4f4f18bc3b43",
      union({ Int: object({ coefficient: signed, scale: i32 }), Digits: object({ coefficient: string, scale: i32 }) }),
    ),
    ["2.50", "-0.00", "42e3", "0.001", "1e-100", `${"9".repeat(50)}.5`],
    ["1.", "1e9999999999"],
  ],
];

for (const [type, valid, invalid] of HOOKS) {
  const schema = JSON.stringify(type);

  test(`a standard hook's values are their JSON forms, such as ${valid[0]}`, () => {
    const theirs = askRust(valid.map((text) => ({ ask: "write", schema, json: JSON.stringify(text) })));
    valid.forEach((text, index) => {
      assert.equal(hex(encode(type, text)), theirs[index].hex, text);
      assert.equal(roundTrip(type, text, { integers: "bigint" }), text);
    });
    for (const text of invalid) assert.throws(() => encode(type, text), { kind: "OutOfRange" }, text);
  });

  test(`any stored value reads as Rust prints it, like ${valid[0]}`, () => {
    const stored = askRust(seeds(300).map((seed) => ({ ask: "value", schema, seed }))).map((answer) => answer.hex);
    const printed = askRust(
      stored.map((data) => ({ ask: "read", writer: schema, reader: schema, hex: data, hooks: true })),
    );
    stored.forEach((data, index) => {
      const { value } = outcome(() => decode(type, data));
      assert.equal(value ?? null, JSON.parse(printed[index].json), data);
      if (value !== undefined) assert.equal(roundTrip(type, value), value);
    });
  });
}

test("an instant may be a Date, or have any offset", () => {
  assert.equal(roundTrip(timestamp, new Date(-1)), "1969-12-31T23:59:59.999Z");
  assert.equal(roundTrip(timestamp, "2024-01-01T01:00:00+01:00"), "2024-01-01T00:00:00Z");
  assert.throws(() => encode(timestamp, new Date(NaN)), { kind: "Incompatible" });
});

test("a standard hook around something else is read as that", () => {
  const odd = custom(timestamp.uuid, object({ ...instant, note: string }));
  assert.deepEqual(roundTrip(odd, { seconds: 1, nanos: 2, note: "kept" }), { seconds: 1, nanos: 2, note: "kept" });
});

test("a user's hook applies wherever its type stands, and may replace a standard one", () => {
  const cents = custom("00000000-0000-4000-8000-0000000000aa", int);
  const registry = new Registry()
    .registerHook({
      uuid: cents.uuid.toUpperCase(),
      decode: (stored) => `$${stored}`,
      encode: (text) => BigInt(text.slice(1)),
    })
    .registerHook({
      uuid: timestamp.uuid,
      decode: ({ seconds }) => new Date(1000 * seconds),
      encode: (date) => ({ seconds: date / 1000, nanos: 0 }),
    });
  const type = object({ one: cents, none: nullable(cents), list: array(cents), by: map(cents, timestamp) });
  const value = { one: "$1", none: null, list: ["$2"], by: [["$3", new Date(4000)]] };
  assert.deepEqual(roundTrip(type, value, { registry }), { ...value, by: new Map(value.by) });
  assert.equal(decode(int, "07", cents, { registry }), "$7");
  assert.equal(registry.decodeMessage(registry.encodeMessage(Schema.fromJSON(cents), "$8")), "$8");
  assert.throws(
    () => encode(type, { ...value, list: ["$x"] }, { registry }),
    (error) => {
      assert.deepEqual([error.kind, error.path, error.cause.name], ["Custom", "list[0]", "SyntaxError"]);
      return true;
    },
  );
  assert.throws(() => registry.registerHook({ uuid: cents.uuid }), { kind: "DuplicateHook" });
  assert.throws(() => decode(cents, "07", custom(timestamp.uuid, int)), { kind: "Incompatible" });
});
