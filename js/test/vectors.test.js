import assert from "node:assert/strict";
import { test } from "node:test";

import { Schema, SchemerError } from "schemer";

import { array, bytes, decode, encode, fromJSON, hex, vectors } from "./support.js";

const wire = vectors("schemer");
const columns = vectors("columns");

for (const vector of wire.valid) {
  test(`wire format: ${vector.name}`, () => {
    const binary = Schema.fromBytes(bytes(vector.schema_hex));
    const schema = Schema.fromJSON(vector.schema);
    assert.equal(hex(binary.toBytes()), vector.schema_hex);
    assert.equal(hex(schema.toBytes()), vector.schema_hex);
    assert.equal(hex(Schema.fromJSON(JSON.stringify(binary)).toBytes()), vector.schema_hex);
    assert.equal(schema.fingerprint, vector.fingerprint);
    for (const example of vector.cases) {
      assert.deepEqual(decode(binary, example.hex), fromJSON(schema, example.value));
      const value = decode(binary, example.hex, undefined, { variants: "typed" });
      // A writer may choose other bytes for those that are marked so.
      if (vector.read_only) assert.deepEqual(decode(schema, encode(schema, value)), decode(binary, example.hex));
      else assert.equal(hex(encode(schema, value)), example.hex);
    }
  });
}

test("invalid values and schemas", () => {
  for (const vector of wire.invalid_values)
    assert.throws(() => decode(vector.schema, vector.hex), SchemerError, vector.name);
  for (const vector of wire.invalid_schemas)
    assert.throws(() => Schema.fromBytes(bytes(vector.schema_hex)), SchemerError, vector.name);
});

for (const vector of columns.valid) {
  test(`columns: ${vector.name}`, () => {
    const schema = Schema.fromJSON(array(vector.element, { layout: "columns" }));
    assert.deepEqual(decode(schema, vector.hex), fromJSON(schema, vector.value));
  });
}

test("invalid columns", () => {
  for (const vector of columns.invalid) {
    assert.throws(() => decode(array(vector.element, { layout: "columns" }), vector.hex), SchemerError, vector.name);
  }
});

for (const vector of vectors("types")) {
  test(`types: ${vector.name}`, () => {
    const schema = Schema.fromJSON(vector.schema);
    for (const example of vector.cases) {
      const value = decode(schema, example.hex);
      assert.deepEqual(value, typeof example.value === "string" ? example.value : fromJSON(schema, example.value));
      assert.equal(hex(encode(schema, value)), example.hex);
    }
  });
}
