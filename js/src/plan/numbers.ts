/** The rules between numbers, and for the length of text. A value must survive exactly. */

import { fail } from "../error.js";
import type { DecodeOptions } from "../options.js";
import { rangeOf, type Node } from "../schema/model.js";
import { narrowed, Numeral, utf8, type Complex, type Int } from "../values.js";
import type { Convert } from "./steps.js";

export function inexact(): never {
  fail("OutOfRange", "the number does not fit its type exactly");
}

/** The integers of a type that a `number` holds. */
export function safeRange(node: Node): [number, number] {
  const [min, max] = rangeOf(node);
  return [Math.max(Number(min), -Number.MAX_SAFE_INTEGER), Math.min(Number(max), Number.MAX_SAFE_INTEGER)];
}

/** Takes a `number`, a `bigint` or a complex number. */
export function toNumber(wanted: Node, options: DecodeOptions): Convert {
  const isSingle = wanted.bits === (wanted.kind === "float" ? 32 : 64);
  const real = (value: unknown): Int => {
    if (typeof value !== "object") return value as Int;
    return (value as Complex).im === 0 ? (value as Complex).re : inexact();
  };
  const float = (value: Int): number => {
    const nearest = isSingle ? Math.fround(Number(value)) : Number(value);
    return nearest == value || value !== value ? nearest : inexact();
  };
  if (wanted.kind === "float") return (value) => float(real(value));
  if (wanted.kind === "complex") {
    return (value): Complex => {
      const { re, im } = typeof value === "object" ? (value as Complex) : { re: value as Int, im: 0 };
      return { re: float(re), im: float(im) };
    };
  }
  const [min, max] = rangeOf(wanted);
  const [safeMin, safeMax] = safeRange(wanted);
  const isBig = options.integers === "bigint";
  return (value) => {
    const int = real(value);
    if (typeof int === "number") {
      if (!Number.isInteger(int)) inexact();
      // Adding 0 makes 0 of -0.
      if (int >= safeMin && int <= safeMax) return isBig ? BigInt(int) : int + 0;
    }
    return int < min || int > max ? inexact() : isBig ? BigInt(int) : narrowed(BigInt(int));
  };
}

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

export function fixedTextCheck(length: number | undefined): Convert | undefined {
  if (length === undefined) return undefined;
  return (text) => {
    const fits = utf8(text as string).length <= length && !(text as string).endsWith(" ");
    return fits ? text : fail("OutOfRange", `text of a fixed length must fit ${length} bytes, and not end in a space`);
  };
}
