/** Writing objects, arrays, maps and cases. */

import { fail, SchemerError, shown, within } from "../error.js";
import { extended } from "../extensions.js";
import type { Options } from "../options.js";
import { filler, lengthCheck } from "../plan/forms.js";
import { mayBeAbsent, wrappedType } from "../schema/builtin.js";
import { holdsData, isBool, isByte, type Node, type Part } from "../schema/model.js";
import { isObject, toHex, type Fields } from "../values.js";
import { PLAIN, type Place } from "../wire/forms.js";
import { varintBytes } from "../wire/varints.js";
import type { Writer } from "../wire/writer.js";
import { asBool, expected } from "./leaves.js";
import { put, putAlone, stored, type Slot, type Write } from "./slots.js";

const ITEMS_PER_BLOCK = 1024;

export interface FieldSlot {
  readonly name: string;
  readonly slot: Slot;
  readonly nullable: boolean;
  readonly isBool: boolean;
  /** Whether the object's property is the value, unless it is `undefined`. Otherwise `get` must be asked. */
  readonly isDirect: boolean;
  readonly get: (object: Fields) => unknown;
}

function fieldSlot(field: Part, slot: Slot, options: Options): FieldSlot {
  const [name] = field.names;
  const isInherited = name in Object.prototype;
  const isKey = mayBeAbsent(field);
  const wraps = isKey && wrappedType(field.node) !== undefined;
  const fill = isKey ? (): null => null : filler(field, extended(options));
  const get = (object: Fields): unknown => {
    const value = isInherited && !Object.hasOwn(object, name) ? undefined : object[name];
    if (value === undefined) return fill();
    if (isKey && !wraps && value === null) fail("UnexpectedNull", "this key may be absent, but not null");
    return wraps ? { some: value } : value;
  };
  return { name, slot, nullable: field.nullable, isBool: isBool(field), isDirect: !isInherited && !isKey, get };
}

/** Makes a function that refuses all but an object whose keys are among these fields. */
export function objectCheck(fields: FieldSlot[]): (value: unknown) => Fields {
  const names = fields.map(({ name }) => name);
  const known = new Set(names);
  return (value) => {
    if (!isObject(value)) expected("an object", value);
    let index = 0;
    for (const key in value) {
      // Keys mostly come in the schema's order.
      if (key === names[index++] || known.has(key) || value[key] === undefined) continue;
      throw within(new SchemerError("UnknownField", "the schema has no place for this field"), key);
    }
    return value;
  };
}

export function objectWriter(own: Slot, options: Options): Write {
  const { node } = own;
  const fields = (own.fields = node.parts.map((field, index) => fieldSlot(field, own.parts[index], options)));
  const check = objectCheck(fields);
  return (out, given) => {
    const object = check(given);
    out.enter();
    let bit = 8 * out.zeros(node.mapSize);
    const setNextBit = (isSet: boolean): void => {
      if (isSet) out.bytes[Math.floor(bit / 8)] |= 0x80 >> (bit & 7);
      bit++;
    };
    for (const field of fields) {
      try {
        const value = field.get(object);
        const isNull = field.nullable && value === null;
        if (field.nullable) setNextBit(isNull);
        if (field.isBool) setNextBit(!isNull && asBool(stored(field.slot, value)));
        else if (!isNull) put(out, field.slot, value, PLAIN);
      } catch (error) {
        throw within(error, field.name);
      }
    }
    out.depth++;
  };
}

/** Writes a count, or blocks, around the runs of items that `run` writes. */
function putRuns(out: Writer, node: Node, place: Place, count: number, run: (from: number, to: number) => void): void {
  out.enter();
  if (node.layout === "blocks") {
    for (let from = 0; from < count; from += ITEMS_PER_BLOCK) {
      const to = Math.min(from + ITEMS_PER_BLOCK, count);
      out.uvar(2 * (to - from) - 1);
      const start = out.pos;
      run(from, to);
      out.insert(start, varintBytes(out.pos - start));
    }
    out.byte(0);
  } else {
    if (node.length === undefined) out.count(count, place);
    run(0, count);
  }
  out.depth++;
}

export function arrayWriter({ node, parts: [slot] }: Slot): Write {
  const [element] = node.parts;
  const { nullable } = element;
  const hasBit = isBool(element);
  const checkLength = lengthCheck(node.length);
  return (out, value, place) => {
    const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
    const items = (isList ? value : expected("an array", value)) as ArrayLike<unknown>;
    checkLength?.(items);
    putRuns(out, node, place, items.length, (from, to) => {
      if (items instanceof Uint8Array && isByte(element)) return out.append(items.subarray(from, to));
      let index = from;
      try {
        for (let bits = 0; index < to; index++) {
          const item = items[index];
          const mask = 0x80 >> (index & 7);
          if (mask === 0x80 && (nullable || hasBit)) bits = out.zeros(Number(nullable) + Number(hasBit));
          if (nullable && (item === null || item === undefined)) out.bytes[bits] |= mask;
          else if (!hasBit) put(out, slot, item, PLAIN);
          else if (asBool(stored(slot, item))) out.bytes[bits + Number(nullable)] |= mask;
        }
      } catch (error) {
        throw within(error, index);
      }
    });
  };
}

export function mapWriter({ node, parts: [keys, values] }: Slot): Write {
  const [key, item] = node.parts;
  return (out, value, place) => {
    const isList = Array.isArray(value) || value instanceof Map;
    const given = isList
      ? [...(value as unknown[])]
      : isObject(value)
        ? Object.entries(value)
        : expected("an object or a Map", value);
    const entries = isList ? given : given.filter((entry) => (entry as unknown[])[1] !== undefined);
    // Two keys may have the same bytes, such as 1 and 1n, unless they are strings that are written as they are.
    const seen = isList || keys.toStored ? new Set<string>() : undefined;
    const putEntry = (entry: unknown): void => {
      const pair: unknown[] = Array.isArray(entry) && entry.length === 2 ? entry : expected("a key and a value", entry);
      const start = out.pos;
      putAlone(out, keys, key, pair[0]);
      if (seen && seen.size === seen.add(toHex(out.bytes.subarray(start, out.pos))).size)
        fail("DuplicateKey", "repeated key");
      putAlone(out, values, item, pair[1]);
    };
    putRuns(out, node, place, entries.length, (index, to) => {
      try {
        for (; index < to; index++) putEntry(entries[index]);
      } catch (error) {
        throw within(error, index);
      }
    });
  };
}

export function choiceWriter({ node: { parts }, parts: slots }: Slot): Write {
  const positions = new Map(parts.flatMap(({ names }, position) => names.map((name) => [name, position] as const)));
  return (out, value, place) => {
    const keys = isObject(value) ? Object.keys(value) : [];
    const name =
      typeof value === "string"
        ? value
        : keys.length === 1
          ? keys[0]
          : expected("a case's name, or an object of one key", value);
    const position = positions.get(name) ?? fail("UnknownCase", `the schema has no case \`${shown(name)}\``);
    const data = typeof value === "string" ? undefined : (value as Fields)[name];
    out.position(position, parts.length, place);
    try {
      if (!holdsData(parts[position])) {
        if (data !== undefined && !(isObject(data) && Object.keys(data).length === 0)) expected("no data", data);
        return;
      }
      if (typeof value === "string") fail("Incompatible", "the case holds data, but was given none");
      out.enter();
      putAlone(out, slots[position], parts[position], data);
      out.depth++;
    } catch (error) {
      throw within(error, name);
    }
  };
}
