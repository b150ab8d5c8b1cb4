/** The forms that a value takes, by where it stands. */

import type { Node } from "../schema/model.js";

/** The plain form. */
export const PLAIN = 0;
/** The form of a nullable value that stands alone, and shares its first byte with the null. */
export const SHORT = 1;
/** A bool that a bit map has given. */
export const FALSE = 2;
export const TRUE = 3;
export type Place = typeof PLAIN | typeof SHORT | typeof FALSE | typeof TRUE;

/** How a null that stands alone is told: by bit 7, a negative count, a schema's code, or a byte of its own. */
export type NullForm = "bit" | "count" | "code" | "flag";

export function nullForm({ kind, bits, length, layout }: Node): NullForm {
  if (kind === "variant" || kind === "schema") return "code";
  if (kind === "string" || kind === "array" || kind === "map") {
    return length === undefined && layout !== "blocks" ? "count" : "flag";
  }
  return kind === "object" || bits > 0 ? "flag" : "bit";
}

/** The bytes of a position among so many cases. */
export function positionSize(cases: number, place: Place): number {
  const share = place === SHORT ? 2 * cases : cases;
  return share <= 2 ** 8 ? 1 : share <= 2 ** 16 ? 2 : 4;
}
