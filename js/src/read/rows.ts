/** Reading rows: a function for each step, which generates no code. */

import { fail, within } from "../error.js";
import type { Extensions } from "../extensions.js";
import type { DecodeOptions } from "../options.js";
import type { Convert, Link, Op, Step } from "../plan/steps.js";
import { readSchema } from "../plan/variants.js";
import { isBool, type Node } from "../schema/model.js";
import { joined, type Complex } from "../values.js";
import { FALSE, PLAIN, TRUE, type Place } from "../wire/forms.js";
import type { Reader } from "../wire/reader.js";
import { bitAt, eachElement, eachRun, placeAlone, readInt } from "./items.js";
import { skip, skipAlone, skipData } from "./skip.js";

type Read = Step["row"];

/** About the memory of an object or an array, and of each thing in it. */
export const HEADER_SIZE = 32;
export const ITEM_SIZE = 16;

const NO_ITEMS: unknown[] = [];

/** Reads a value that stands alone: at the top, as a map's key or value, or in a case or a variant. */
export function readAlone(input: Reader, link: Link): unknown {
  const start = input.pos;
  const place = placeAlone(input, link.writer);
  return place === undefined ? input.at(start, link.onNull) : link.step.row(input, place);
}

export function attachRow(step: Step, { extensions }: DecodeOptions): void {
  const { node, convert } = step;
  let read = readerOf(node, step.op, extensions);
  if (node.minSize === 0 && step.op.kind !== "inner") {
    const uncounted = read;
    read = (input, place): unknown => {
      input.countEmpty(1);
      return uncounted(input, place);
    };
  }
  step.row = convert ? converting(read, convert) : read;
}

/** Converts a value, and gives any error the offset at which the value began. */
export function convertAt(convert: Convert, value: unknown, offset: number): unknown {
  try {
    return convert(value);
  } catch (error) {
    throw within(error, undefined, offset);
  }
}

export function converting(read: Read, convert: Convert): Read {
  return (input, place) => {
    const start = input.pos;
    return convertAt(convert, read(input, place), start);
  };
}

function readerOf(node: Node, op: Op, extensions?: Extensions): Read {
  switch (op.kind) {
    case "leaf":
      return leaf(node);
    case "array":
      return array(node, op.element, op.isBytes, extensions);
    case "record":
      return record(node, op);
    case "choice":
      return choice(node, op);
    case "map":
      return (input, place) => {
        const flat: unknown[] = [];
        eachEntry(input, node, place, () => flat.push(readAlone(input, op.key), readAlone(input, op.value)));
        return flat;
      };
    case "keyed":
      return keyed(node, op);
    case "inner":
      return (input, place) => {
        input.allocate(HEADER_SIZE);
        return op.link.step.row(input, place);
      };
    case "variant":
      return (input) => {
        const start = input.pos;
        const link = op.content(input);
        if (!link) return input.at(start, op.onNull);
        input.enter(0);
        const value = readAlone(input, link);
        input.depth++;
        return value;
      };
    case "refusal":
      return (input) => fail(op.errorKind, op.reason, input.pos);
  }
}

function leaf(node: Node): Read {
  const { kind, bits, length } = node;
  if (kind === "int") return (input, place) => readInt(input, node, place);
  if (kind === "schema") return readSchema;
  if (kind === "float") return (input) => input.float(bits / 8);
  if (kind === "complex") return (input): Complex => ({ re: input.float(bits / 16), im: input.float(bits / 16) });
  if (kind === "bool") return (input, place) => (place >= FALSE ? place === TRUE : input.byte() !== 0);
  if (length === undefined) return (input, place) => input.text(input.count(place));
  return (input) => {
    const start = input.skip(length);
    let size = length;
    while (size > 0 && input.bytes[start + size - 1] === 0x20) size--;
    input.pos = start;
    const text = input.text(size);
    input.pos = start + length;
    return text;
  };
}

function array(node: Node, element: Link, isBytes: boolean, extensions?: Extensions): Read {
  const { step, writer } = element;
  const hasBits = writer.nullable || isBool(writer);
  return (input, place) => {
    // Not a literal, since V8 may take to making those in the old generation, where they keep dead values alive.
    const items = NO_ITEMS.slice();
    const runs: Uint8Array[] = [];
    input.enter(HEADER_SIZE);
    if (node.layout === "columns") {
      extensions?.readColumns(input, place, element, items);
    } else {
      eachRun(input, node, place, (count) => {
        input.allocate(isBytes ? count + HEADER_SIZE : count * ITEM_SIZE);
        if (isBytes) return void runs.push(input.take(count));
        const first = items.length;
        if (hasBits) {
          return eachElement(input, writer, first, count, (form) =>
            items.push(form === undefined ? element.onNull() : step.row(input, form)),
          );
        }
        try {
          while (items.length < first + count) items.push(step.row(input, PLAIN));
        } catch (error) {
          throw within(error, items.length);
        }
      });
    }
    input.depth++;
    return !isBytes ? items : items.length > 0 ? Uint8Array.from(items, Number) : joined(runs);
  };
}

export const recordSize = ({ targets, links }: Op & { kind: "record" }): number =>
  HEADER_SIZE + ITEM_SIZE * (targets ?? links).length;

function record({ parts, mapSize }: Node, op: Op & { kind: "record" }): Read {
  const { build } = op;
  const size = recordSize(op);
  const fields = parts.map((field, index) => ({
    nullable: field.nullable,
    isBool: isBool(field),
    node: field.node.bare,
    link: op.links[index],
  }));
  return (input) => {
    input.enter(size);
    const map = input.skip(mapSize);
    const values = new Array<unknown>(fields.length);
    let index = 0;
    try {
      for (let bit = 0; index < fields.length; index++) {
        const field = fields[index];
        const { link } = field;
        const isNull = field.nullable && bitAt(input.bytes, map, bit++);
        const place = !field.isBool ? PLAIN : bitAt(input.bytes, map, bit++) ? TRUE : FALSE;
        if (link) values[index] = isNull ? link.onNull() : link.step.row(input, place);
        else if (!isNull) skip(input, field.node, place);
      }
    } catch (error) {
      throw within(error, parts[index].names[0], input.pos);
    }
    input.depth++;
    return build(values);
  };
}

function choice({ parts }: Node, { cases }: Op & { kind: "choice" }): Read {
  return (input, place) => {
    const start = input.pos;
    const position = input.position(parts.length, place);
    const { link, build } = cases[position];
    let data: unknown;
    try {
      if (link) {
        input.enter(HEADER_SIZE);
        data = readAlone(input, link);
        input.depth++;
      } else {
        skipData(input, parts[position]);
      }
    } catch (error) {
      throw within(error, parts[position].names[0]);
    }
    return convertAt(build, data, start);
  };
}

function eachEntry(input: Reader, node: Node, place: Place, visit: () => void): void {
  let index = 0;
  input.enter(HEADER_SIZE);
  eachRun(input, node, place, (count) => {
    input.allocate(3 * count * ITEM_SIZE);
    try {
      for (; count > 0; count--, index++) visit();
    } catch (error) {
      throw within(error, index);
    }
  });
  input.depth++;
}

/** Which key a field takes is known only once all have been seen, so the values are skipped and returned to. */
function keyed(node: Node, op: Op & { kind: "keyed" }): Read {
  return (input, place) => {
    const start = input.pos;
    const keys: unknown[] = [];
    const offsets: number[] = [];
    const { emptyItems } = input;
    eachEntry(input, node, place, () => {
      keys.push(readAlone(input, op.key));
      offsets.push(input.pos);
      skipAlone(input, node.parts[1]);
    });
    const { pos, emptyItems: counted } = input;
    input.emptyItems = emptyItems;
    const object = input.at(start, () =>
      buildKeyed(input, op, keys, (link, nth) => {
        input.pos = offsets[nth];
        return readAlone(input, link);
      }),
    );
    input.pos = pos;
    input.emptyItems = Math.min(counted, input.emptyItems);
    return object;
  };
}

export function buildKeyed(
  input: Reader,
  op: Op & { kind: "keyed" },
  keys: unknown[],
  read: (link: Link, nth: number) => unknown,
): unknown {
  input.enter(op.links.length * ITEM_SIZE);
  const values = op.assign(keys).map((nth, index) => {
    try {
      return nth === undefined ? undefined : read(op.links[index], nth);
    } catch (error) {
      throw within(error, op.names[index]);
    }
  });
  input.depth++;
  return op.build(values);
}
