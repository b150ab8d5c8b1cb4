/** Numbers that are stored as their text. */

import { fail } from "../error.js";
import type { DecodeOptions } from "../options.js";
import { narrowed, Numeral, type Int } from "../values.js";
import { inexact } from "./numbers.js";

const NUMERAL = /^(?:-?(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([-+]?\d+))?|NaN|-?Infinity)$/;

/** The whole digits, the fraction's and the exponent. Each is missing if the text has none. */
export function numeralParts(text: string): (string | undefined)[] {
  return NUMERAL.exec(text)?.slice(1) ?? fail("OutOfRange", "the text of a numeral is not a number");
}

/** Digits without the zeros at their end. A pattern would take quadratic time. */
function trimmed(digits: string): string {
  let end = digits.length;
  while (digits.endsWith("0", end)) end--;
  return digits.slice(0, end);
}

/** What the text of a number stands for. Up to 17 digits stand for the nearest float, as programs print those so. */
export function numeralValue(text: string, options: DecodeOptions): Int | Numeral {
  const [whole, fraction, exponent] = numeralParts(text);
  const nearest = Number(text);
  if (whole === undefined || text === "-0") return nearest;
  if ((fraction ?? exponent) === undefined) {
    // Parsing takes more than linear time, and no integer type has more digits.
    if (whole.length > 309) return new Numeral(text);
    return options.integers === "bigint" ? BigInt(text) : narrowed(BigInt(text));
  }
  const digits = trimmed((whole + (fraction ?? "")).replace(/^0+/, "")).length;
  return digits <= 17 && Number.isFinite(nearest) && (nearest !== 0 || digits === 0) ? nearest : new Numeral(text);
}

/** The integer that a numeral is exactly, however it is spelt. */
export function numeralInteger(text: string): bigint {
  const [whole = inexact(), fraction = "", exponent = "0"] = numeralParts(text);
  const digits = trimmed(whole + fraction);
  const power = Number(exponent) + whole.length - digits.length;
  if (digits === "") return 0n;
  if (power < 0 || power + digits.length > 1024) inexact();
  return BigInt((text.startsWith("-") ? "-" : "") + digits + "0".repeat(power));
}
