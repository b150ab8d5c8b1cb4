/** Values and schemas as text for people. */

import { Numeral, Schema } from "schemer";

import { HOOKS } from "../src/hooks/standard.js";
import { BUILTIN_PREFIX, NUMERAL } from "../src/schema/builtin.js";

/** A cell shows no more than this, and then says so. */
const MAX_LENGTH = 10_000;
const MAX_INDENT = 32;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

function* pieces(value: unknown): Generator<string, void, void> {
  if (typeof value === "string" || value instanceof Schema) return yield JSON.stringify(value);
  if (typeof value !== "object" || value === null || value instanceof Numeral)
    return yield Object.is(value, -0) ? "-0" : String(value);
  if (value instanceof Uint8Array) {
    yield "0x";
    for (const byte of value) yield byte.toString(16).padStart(2, "0");
    return;
  }
  const isList = Array.isArray(value);
  let separator = "";
  yield isList ? "[" : "{";
  for (const [key, item] of isList || value instanceof Map ? (value as unknown[]).entries() : Object.entries(value)) {
    yield separator;
    if (!isList) yield* typeof key === "string" && /^\w+$/.test(key) ? [key, ": "] : [...pieces(key), ": "];
    yield* pieces(item);
    separator = ", ";
  }
  yield isList ? "]" : "}";
}

export function valueText(value: unknown): string {
  let text = "";
  for (const piece of typeof value === "string" ? [value] : pieces(value)) {
    if ((text += piece).length > MAX_LENGTH) return `${text.slice(0, MAX_LENGTH)}… (cut short)`;
  }
  return text;
}

/** A type in a schema's JSON form. */
export interface TypeJSON {
  type: string;
  name?: string | string[];
  id?: string;
  nullable?: boolean;
  signed?: boolean;
  bits?: number;
  length?: number;
  uuid?: string;
  values?: Record<string, unknown>;
  fields?: TypeJSON[];
  cases?: TypeJSON[];
  element?: TypeJSON;
  key?: TypeJSON;
  value?: TypeJSON;
  schema?: TypeJSON;
}

const CUSTOM_NAMES = new Map<string, string>([
  ...Object.entries(HOOKS).map(([uuid, [name]]) => [uuid, name] as const),
  [NUMERAL, "numeral"],
]);

export const nameOf = (part: TypeJSON): string => [part.name ?? ""].flat()[0];

/** The type inside any custom types that have no name here. */
export const bare = (type: TypeJSON): TypeJSON =>
  type.schema && !CUSTOM_NAMES.has(type.uuid ?? "") ? bare(type.schema) : type;

export function typeText(type: TypeJSON, indent = ""): string {
  const { id, bits, length, uuid = "", element, key, value, schema, values } = type;
  const inner = indent.length < MAX_INDENT ? `${indent}  ` : indent;
  const parts = type.fields ?? type.cases;
  const line = (part: TypeJSON): string => {
    const isUnit = type.cases && part.fields?.length === 0 && !part.nullable;
    return `${inner}${[part.name].flat().join(" or ")}${isUnit ? "" : `: ${typeText(part, inner)}`}\n`;
  };
  let text = type.type;
  if (parts)
    text = `${type.cases ? "one of " : ""}{${parts.length > 0 ? `\n${parts.map(line).join("")}${indent}` : ""}}`;
  else if (values) text = `one of ${Object.keys(values).join(" | ")}`;
  else if (element) text = `[${typeText(element, indent)}${length === undefined ? "" : `; ${length}`}]`;
  else if (key && value) text = `map of ${typeText(key, indent)} to ${typeText(value, indent)}`;
  else if (schema)
    text =
      CUSTOM_NAMES.get(uuid) ??
      (uuid.startsWith(BUILTIN_PREFIX) ? "" : `custom ${uuid} as `) + typeText(schema, indent);
  else if (text === "int") text = `${type.signed ? "" : "u"}int${bits ?? ""}`;
  else if (text !== "ref") text += bits ?? (length === undefined ? "" : `(${length})`);
  return (type.type === "ref" ? (id ?? "") : id ? `${id} = ${text}` : text) + (type.nullable ? "?" : "");
}
