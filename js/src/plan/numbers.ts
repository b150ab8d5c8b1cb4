/** The rules between numbers, and for the length of text. A value must survive exactly. */

import { fail } from "../error.js";
import type { DecodeOptions } from "../options.js";
import { rangeOf, type Node } from "../schema/model.js";
import { narrowed, utf8, type Complex, type Int } from "../values.js";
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

export function fixedTextCheck(length: number | undefined): Convert | undefined {
  if (length === undefined) return undefined;
  return (text) => {
    const fits = utf8(text as string).length <= length && !(text as string).endsWith(" ");
    return fits ? text : fail("OutOfRange", `text of a fixed length must fit ${length} bytes, and not end in a space`);
  };
}
