/** The parts of rows that reading and skipping share. */

import { fail, within } from "../error.js";
import { NULLABLE, SCHEMA, VARIANT } from "../schema/binary.js";
import { isBool, minBits, type Node, type Type } from "../schema/model.js";
import { FALSE, nullForm, PLAIN, SHORT, TRUE, type Place } from "../wire/forms.js";
import type { Reader } from "../wire/reader.js";
import { unzigzag } from "../wire/varints.js";

/** For a value that stands alone: moves past a null and gives nothing, or gives the form of what follows. */
export function placeAlone(input: Reader, { node: { bare }, nullable }: Type): Place | undefined {
  if (!nullable) return PLAIN;
  const start = input.pos;
  const form = nullForm(bare);
  if (form === "flag") return input.byte() === 0 ? PLAIN : undefined;
  const code = NULLABLE | (bare.kind === "schema" ? SCHEMA : VARIANT);
  const isNull = form === "count" ? input.svar() < 0 : form === "bit" ? input.byte() >= 0x80 : input.byte() === code;
  if (isNull) return undefined;
  input.pos = start;
  return SHORT;
}

/** Whether a bit of the map that begins at `start` is set. */
export const bitAt = (bytes: Uint8Array, start: number, bit: number): boolean =>
  (bytes[start + (bit >>> 3)] & (0x80 >> (bit & 7))) !== 0;

/**
 * Calls `visit` for each run of an array's or a map's items, in rows. With `jumps`, a block that tells its size is
 * passed over instead.
 */
export function eachRun(input: Reader, node: Node, place: Place, visit: (count: number) => void, jumps = false): void {
  const [first, second] = node.parts;
  const alone = (type: Type): number => 8 * (type.nullable ? 1 : type.node.minSize);
  const bits = node.kind === "map" ? alone(first) + alone(second) : minBits(first);
  const run = (count: number): void => {
    input.expect(count, bits);
    visit(count);
  };
  if (node.layout !== "blocks") return run(node.length ?? input.count(place));
  for (let count; (count = Number(input.svar())) !== 0;) {
    if (count > 0) {
      run(count);
      continue;
    }
    const size = input.count(PLAIN);
    const start = input.skip(size);
    if (jumps) continue;
    input.pos = start;
    run(-count);
    if (input.pos !== start + size) fail("Malformed", "a block is not of the size that it states", start);
  }
}

/** Calls `visit` for each element of a run, with its place, or with nothing for a null. `first` is for errors. */
export function eachElement(
  input: Reader,
  type: Type,
  first: number,
  count: number,
  visit: (place?: Place) => void,
): void {
  const hasBit = isBool(type);
  let index = 0;
  try {
    for (let nulls = 0, values = 0; index < count; index++) {
      const mask = 0x80 >> (index & 7);
      if (mask === 0x80 && type.nullable) nulls = input.byte();
      if (mask === 0x80 && hasBit) values = input.byte();
      visit(nulls & mask ? undefined : !hasBit ? PLAIN : values & mask ? TRUE : FALSE);
    }
  } catch (error) {
    throw within(error, first + index, input.pos);
  }
}

/** Calls `visit` for each group of an array by column, which must move past the group. */
export function eachGroup(input: Reader, place: Place, visit: (rows: number) => void): void {
  for (let left = input.count(place); left > 0;) {
    const at = input.pos;
    const rows = input.count(PLAIN);
    if (rows === 0 || rows > left) fail("Malformed", "the groups do not match the array's count", at);
    left -= rows;
    visit(rows);
  }
}

export function readInt(input: Reader, { bits, signed }: Node, place: Place): number | bigint {
  if (bits > 0) return input.fixedInt(bits / 8, signed);
  if (place !== SHORT) return signed ? input.svar() : input.uvar();
  return signed ? unzigzag(input.anyUvar(0x40)) : input.anyUvar(0x40);
}
