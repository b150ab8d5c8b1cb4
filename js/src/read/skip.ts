/** Moving past a value. What is skipped is not checked, except to find where it ends. */

import { within } from "../error.js";
import { isNullVariant, readSchema } from "../plan/variants.js";
import { holdsData, isBool, type Node, type Type } from "../schema/model.js";
import { FALSE, PLAIN, type Place } from "../wire/forms.js";
import type { Reader } from "../wire/reader.js";
import { bitAt, eachElement, eachGroup, eachRun, placeAlone, readInt } from "./items.js";

export function skipAlone(input: Reader, type: Type): void {
  const place = placeAlone(input, type);
  if (place !== undefined) skip(input, type.node.bare, place);
}

export function skip(input: Reader, node: Node, place: Place): void {
  const { kind, parts } = node;
  if (node.minSize === 0) input.countEmpty(1);
  if (kind === "int" && node.bits === 0) readInt(input, node, place);
  else if (kind === "string") input.skip(node.length ?? input.count(place));
  else if (node.bits > 0 || kind === "bool") input.skip(place >= FALSE ? 0 : node.minSize);
  else if (kind === "schema") skipSchema(input);
  else if (kind === "enum" || kind === "union") skipData(input, parts[input.position(parts.length, place)]);
  else if (kind === "variant") skipVariant(input);
  else skipParts(input, node, place);
}

export function skipData(input: Reader, data: Type): void {
  if (!holdsData(data)) return;
  input.enter(0);
  skipAlone(input, data);
  input.depth++;
}

function skipSchema(input: Reader): Type {
  const { memory } = input;
  const root = readSchema(input);
  input.memory = memory;
  return root;
}

function skipVariant(input: Reader): void {
  if (isNullVariant(input)) return;
  const content = skipSchema(input);
  input.enter(0);
  skipAlone(input, content);
  input.depth++;
}

function skipParts(input: Reader, node: Node, place: Place): void {
  const { parts } = node;
  const [first] = parts;
  input.enter(0);
  if (node.kind === "object") {
    const map = input.skip(node.mapSize);
    let bit = 0;
    for (const field of parts) {
      const isNull = field.nullable && bitAt(input.bytes, map, bit++);
      try {
        if (isBool(field)) bit++;
        else if (!isNull) skip(input, field.node.bare, PLAIN);
      } catch (error) {
        throw within(error, field.names[0]);
      }
    }
  } else if (node.layout === "columns") {
    eachGroup(input, place, () => input.skip(input.count(PLAIN)));
  } else {
    const element = first.node.bare;
    const run = (count: number): void => {
      if (node.kind === "map") while (count-- > 0) parts.forEach((side) => skipAlone(input, side));
      else if (element.bits > 0 && !first.nullable) input.skip(count * element.minSize);
      else eachElement(input, first, 0, count, (form) => form === undefined || skip(input, element, form));
    };
    eachRun(input, node, place, run, true);
  }
  input.depth++;
}
