/** Writing variants, which carry their schemas, and schemas as values. */

import { fail } from "../error.js";
import { TIMESTAMP } from "../hooks/standard.js";
import type { Options } from "../options.js";
import { NULLABLE, REGISTERED, SCHEMA, VARIANT } from "../schema/binary.js";
import { NUMERAL } from "../schema/builtin.js";
import { Schema } from "../schema/schema.js";
import { isObject, Numeral, Typed, uuidBytes } from "../values.js";
import { SHORT } from "../wire/forms.js";
import { expected } from "./leaves.js";
import { putAlone, slotsOf, type Slot, type Write } from "./slots.js";

const VARIANT_JSON = { type: "variant" };
const STRING_JSON = { type: "string" };

/** The schemas that bare values imply. */
const IMPLIED = {
  array: { type: "array", element: VARIANT_JSON },
  boolean: { type: "bool" },
  bytes: { type: "array", element: { type: "int", bits: 8 } },
  date: {
    type: "custom",
    uuid: TIMESTAMP,
    schema: {
      type: "object",
      fields: [
        { name: "seconds", type: "int", signed: true },
        { name: "nanos", type: "int" },
      ],
    },
  },
  float: { type: "float", bits: 64 },
  map: { type: "object", key: VARIANT_JSON, value: VARIANT_JSON },
  negative: { type: "int", signed: true },
  numeral: { type: "custom", uuid: NUMERAL, schema: STRING_JSON },
  object: { type: "object", key: STRING_JSON, value: VARIANT_JSON },
  schema: { type: "schema" },
  string: STRING_JSON,
  unsigned: { type: "int" },
};

type Implied = keyof typeof IMPLIED;

function implied(value: unknown): Implied {
  const type = typeof value;
  if (type === "string" || type === "boolean") return type;
  if (typeof value === "number")
    return !Number.isSafeInteger(value) || Object.is(value, -0) ? "float" : value < 0 ? "negative" : "unsigned";
  if (typeof value === "bigint")
    return value < -(2n ** 127n) || value >= 2n ** 128n ? "numeral" : value < 0 ? "negative" : "unsigned";
  if (Array.isArray(value)) return "array";
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof Map) return "map";
  if (value instanceof Date) return "date";
  if (value instanceof Numeral) return "numeral";
  if (value instanceof Schema) return "schema";
  // An instance of any other class may keep its state where it cannot be seen.
  const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : undefined;
  const isPlain = prototype === null || (prototype !== undefined && Object.getPrototypeOf(prototype) === null);
  return isPlain ? "object" : expected("a value that implies a schema, or a Typed", value);
}

interface Content {
  header: Uint8Array;
  slot: Slot;
}

const impliedSchemas: Partial<Record<Implied, Schema>> = {};
const contents = /* @__PURE__ */ new WeakMap<Options, WeakMap<Schema, Content>>();

export function variantWriter(options: Options): Write {
  const known = contents.get(options) ?? new WeakMap<Schema, Content>();
  contents.set(options, known);
  const contentOf = (schema: Schema): Content => {
    let content = known.get(schema);
    if (!content)
      known.set(schema, (content = { header: schema.toBytes(), slot: slotsOf(schema.root.node, options)[0] }));
    return content;
  };
  const write: Write = (out, value, place) => {
    if (value === null || value === undefined) return out.byte(VARIANT | NULLABLE);
    const kind = value instanceof Typed ? undefined : implied(value);
    const schema = kind ? (impliedSchemas[kind] ??= Schema.fromJSON(IMPLIED[kind])) : (value as Typed).schema;
    const { header, slot } = contentOf(schema);
    const content = kind ? value : (value as Typed).value;
    // A variant cannot hold one directly.
    if ((header[0] & ~NULLABLE) === VARIANT) return write(out, content, place);
    if (header.length > 17 && out.mayName && options.registry?.schema(schema.fingerprint)) {
      out.byte(REGISTERED);
      out.append(uuidBytes(schema.fingerprint));
    } else {
      out.append(header);
    }
    out.enter();
    putAlone(out, slot, schema.root, content);
    out.depth++;
  };
  return write;
}

export const schemaWriter: Write = (out, value, place) => {
  const bytes = (value instanceof Schema ? value : expected("a Schema", value)).toBytes();
  if (place === SHORT && bytes[0] === (SCHEMA | NULLABLE))
    fail("Unsupported", "this schema has the same byte as a null");
  out.append(bytes);
};
