/** Making the JavaScript value of each of the reader's types from its parts. */

import { fail, SchemerError, shown, within } from "../error.js";
import type { DecodeOptions } from "../options.js";
import { ReadableSchema } from "../schema/base.js";
import { customs, has, UNTAGGED } from "../schema/builtin.js";
import { holdsData, isByte, type Node, type Part, type Type } from "../schema/model.js";
import type { Schema } from "../schema/schema.js";
import { define, type Fields, type Int } from "../values.js";
import { chain, type Convert, type Target } from "./steps.js";

/** Runs a user's hook, and says where it failed. */
export function guarded(hook: Convert): Convert {
  return (value) => {
    try {
      return hook(value);
    } catch (cause) {
      const reason = `a hook refused the value: ${cause instanceof Error ? cause.message : String(cause)}`;
      throw cause instanceof SchemerError ? cause : new SchemerError("Custom", reason, undefined, "", { cause });
    }
  };
}

/** What the custom types around a node make of its value, down to the one that holds `stop`. */
export function hooksOf(node: Node, options: DecodeOptions, stop?: Node): Convert | undefined {
  let all: Convert | undefined;
  for (const custom of customs(node)) {
    if (custom === stop) break;
    const hook = options.registry?.hook(custom.uuid);
    const own = options.standardHooks?.format(custom) ?? options.extensions?.numeral(custom, options);
    all = chain(hook ? guarded((stored) => hook.decode(stored)) : own, all);
  }
  const hooks = all;
  return hooks && ((value): unknown => (value === null ? null : hooks(value)));
}

export function arrayForm({ parts, length }: Node): Convert | undefined {
  const toBytes = isByte(parts[0]) ? (items: unknown): unknown => Uint8Array.from(items as Int[], Number) : undefined;
  return chain(lengthCheck(length), toBytes);
}

export function lengthCheck(length: number | undefined): Convert | undefined {
  if (length === undefined) return undefined;
  return (items) =>
    (items as unknown[]).length === length ? items : fail("OutOfRange", `expected ${length} elements`);
}

/** Takes the case's data, if it has any. */
export function caseForm(union: Node, part: Part): Convert {
  const [name] = part.names;
  if (has(union, UNTAGGED)) return holdsData(part) ? (data): unknown => data : (): Fields => ({});
  return holdsData(part) ? (data): Fields => ({ [name]: data }) : (): string => name;
}

/** A `RowDecoder` gives schemas that can only be decoded with. */
export function schemaOf(root: Type, { extensions }: DecodeOptions): Schema {
  return extensions?.schemaOf(root) ?? (new ReadableSchema(root) as Schema);
}

export const lacking = (field: Part): never =>
  fail("MissingField", `the field \`${shown(field.names[0])}\` is missing, and has no default`);

/** Gives what a field is when there is no value for it: a new one each time. */
export function filler(field: Part, options: DecodeOptions): () => unknown {
  const { makeDefault } = field;
  if (!makeDefault) return () => (field.nullable ? null : lacking(field));
  let known: unknown;
  return () => (known === undefined || typeof known === "object" ? (known = makeDefault(options)) : known);
}

export function target(field: Part, source: number, fill: () => unknown, { extensions }: DecodeOptions): Target {
  const [name] = field.names;
  return { name, isInherited: name in Object.prototype, source, fill, present: extensions?.present(field) };
}

export function objectForm(targets: Target[]): Convert<unknown[]> {
  // V8 gives an object room for more fields if it has a constructor of its own. It is a plain object all the same.
  const Plain = function () {} as unknown as { new (): Fields; prototype: object; example: Fields };
  Plain.prototype = Object.prototype;
  // It makes a slow dictionary of one that gains many keys this way, unless another of its shape is alive.
  Plain.example = targets.reduce((object, { name }) => define(object, name, null), new Plain());
  return (values) => {
    const object = new Plain();
    for (const { name, source, fill, present, isInherited } of targets) {
      let value = source < 0 ? undefined : values[source];
      if (value === undefined) value = fill();
      if (present && (value = present(value)) === undefined) continue;
      if (isInherited) define(object, name, value);
      else object[name] = value;
    }
    return object;
  };
}

/**
 * Takes a list of each key and then its value. Keys of text make an object, and others that a `Map` compares by value
 * make that. The rest make a list of pairs.
 */
export function mapForm({ parts: [key] }: Node, { extensions, standardHooks }: DecodeOptions): Convert {
  const { kind } = key.node.bare;
  const isText = !key.nullable && (key.node.kind === "string" || key.node.kind === "enum");
  const isPrimitive = /^(int|bool|string|enum)$/.test(kind) || standardHooks?.format(key.node) !== undefined;
  const identity = isPrimitive ? undefined : extensions?.keyIdentity(key);
  return (list) => {
    const flat = list as unknown[];
    const isObject =
      isText || (kind === "variant" && flat.every((item, at) => at % 2 === 1 || typeof item === "string"));
    const object: Fields = {};
    const map = isObject ? undefined : new Map<unknown, unknown>();
    const pairs: unknown[][] = [];
    for (let at = 0; at < flat.length; at += 2) {
      const id = isObject || isPrimitive ? flat[at] : (identity?.(flat[at], at) ?? at);
      if (map ? map.has(id) : Object.hasOwn(object, id as string)) {
        throw within(new SchemerError("DuplicateKey", "repeated key"), at / 2);
      }
      if (map) map.set(id, flat[at + 1]);
      else if ((id as string) in object) define(object, id as string, flat[at + 1]);
      else object[id as string] = flat[at + 1];
      if (map && !isPrimitive) pairs.push(flat.slice(at, at + 2));
    }
    return isObject ? object : isPrimitive ? map : pairs;
  };
}
