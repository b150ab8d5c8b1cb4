/** Writing rows: a function for each node of a schema, which generates no code. */

import { fail, within } from "../error.js";
import { standardParse } from "../hooks/parse.js";
import type { Options } from "../options.js";
import { guarded } from "../plan/forms.js";
import { chain, type Convert } from "../plan/steps.js";
import { NULLABLE, SCHEMA, VARIANT } from "../schema/binary.js";
import { customs, isBuiltin, NUMERAL, UNTAGGED } from "../schema/builtin.js";
import type { Node, Type } from "../schema/model.js";
import { Numeral } from "../values.js";
import { nullForm, PLAIN, SHORT, type Place } from "../wire/forms.js";
import type { Writer } from "../wire/writer.js";
import { arrayWriter, choiceWriter, mapWriter, objectWriter, type FieldSlot } from "./compounds.js";
import { leafWriter, numeralText } from "./leaves.js";
import { schemaWriter, variantWriter } from "./variants.js";

export type Write = (out: Writer, value: unknown, place: Place) => void;

export interface Slot {
  /** The type, inside its custom types. */
  readonly node: Node;
  /** What those make of a value, before it is written. */
  readonly toStored: Convert | undefined;
  /** The slots of the node's parts. */
  parts: Slot[];
  /** Those of an object, with what it takes to find their values. */
  fields: FieldSlot[];
  /** Writes a value that `toStored` has had. */
  write: Write;
}

/** Writes a value that is not null, or that the type must refuse. */
export function put(out: Writer, slot: Slot, value: unknown, place: Place): void {
  slot.write(out, stored(slot, value), place);
}

export function stored({ toStored }: Slot, value: unknown): unknown {
  return toStored && value !== null && value !== undefined ? toStored(value) : value;
}

/** Writes a value that stands alone: at the top, as a map's key or value, or in a case or a variant. */
export function putAlone(out: Writer, slot: Slot, { nullable }: Type, value: unknown): void {
  if (!nullable) return put(out, slot, value, PLAIN);
  const form = nullForm(slot.node);
  if (value === null || value === undefined) {
    return out.byte(
      form === "bit" ? NULLABLE : form !== "code" ? 1 : NULLABLE | (slot.node.kind === "schema" ? SCHEMA : VARIANT),
    );
  }
  if (form === "flag") out.byte(0);
  put(out, slot, value, form === "flag" ? PLAIN : SHORT);
}

/** The case of an untagged union that a value belongs in. */
function tagged(value: unknown): unknown {
  if (typeof value === "boolean") return { bool: value };
  if (typeof value === "string") return { string: value };
  if (typeof value !== "object" || value instanceof Numeral) return { number: value };
  return Array.isArray(value) || value instanceof Uint8Array ? { array: value } : { object: value };
}

function hooksOf(node: Node, { registry }: Options): Convert | undefined {
  const hookOf = (custom: Node): Convert | undefined => {
    const hook = registry?.hook(custom.uuid);
    if (hook) return guarded((value) => hook.encode(value));
    return isBuiltin(custom, NUMERAL) ? numeralText : isBuiltin(custom, UNTAGGED) ? tagged : standardParse(custom);
  };
  return customs(node).map(hookOf).reduce(chain, undefined);
}

/** The slots of all the nodes that a root reaches, its own first. */
export function slotsOf(root: Node, options: Options): Slot[] {
  const slots = new Map<Node, Slot>();
  const slotOf = (node: Node): Slot => {
    if (!slots.has(node))
      slots.set(node, {
        node: node.bare,
        toStored: hooksOf(node, options),
        parts: [],
        fields: [],
        write: () => undefined,
      });
    return slots.get(node) as Slot;
  };
  slotOf(root);
  for (const slot of slots.values()) {
    slot.parts = slot.node.parts.map((part) => slotOf(part.node));
    const write = writerOf(slot, options);
    slot.write =
      slot.node.minSize > 0 ? write : (out, value, place): void => (out.countEmpty(), write(out, value, place));
  }
  return [...slots.values()];
}

function writerOf(slot: Slot, options: Options): Write {
  switch (slot.node.kind) {
    case "object":
      return objectWriter(slot, options);
    case "array":
      return slot.node.layout === "columns" ? refuseColumns : arrayWriter(slot);
    case "map":
      return mapWriter(slot);
    case "enum":
    case "union":
      return choiceWriter(slot);
    case "variant":
      return variantWriter(options);
    case "schema":
      return schemaWriter;
    default:
      return leafWriter(slot.node);
  }
}

function refuseColumns(): never {
  fail("Unsupported", "this library writes no array by column; write it as a plain array, which any reader resolves");
}

/** Writes one whole value. If that fails, nothing of it is left. */
export function putWhole(out: Writer, slot: Slot, type: Type, value: unknown): void {
  out.renew();
  try {
    putAlone(out, slot, type, value);
  } catch (error) {
    out.pos = out.start;
    throw within(error);
  }
}
