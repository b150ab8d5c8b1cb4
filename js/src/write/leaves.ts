/** Checking and writing the values that have no parts. */

import { fail } from "../error.js";
import { fixedTextCheck, inexact, safeRange } from "../plan/numbers.js";
import { numeralParts } from "../plan/numerals.js";
import { rangeOf, type Node } from "../schema/model.js";
import { isObject, narrowed, Numeral, type Int } from "../values.js";
import { zigzag } from "../wire/varints.js";
import { textBytes } from "../wire/writer.js";
import type { Write } from "./slots.js";

export function expected(what: string, value: unknown): never {
  if (value === null) fail("UnexpectedNull", `expected ${what}, not null`);
  if (value === undefined) fail("MissingField", `expected ${what}, but there is no value`);
  const name = typeof value === "object" ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
  fail("Incompatible", `expected ${what}, not a value of the type ${name}`);
}

export const asBool = (value: unknown): boolean => (typeof value === "boolean" ? value : expected("a boolean", value));
export const asText = (value: unknown): string => (typeof value === "string" ? value : expected("a string", value));

/** A 32-bit float also takes the short decimals that stand for it, such as 0.1. */
function asFloat(value: unknown, size: number): number {
  if (typeof value !== "number" && typeof value !== "bigint") expected("a number", value);
  const nearest = size === 4 ? Math.fround(Number(value)) : Number(value);
  if (nearest == value || value !== value) return nearest;
  if (typeof value === "number" && !Number.isSafeInteger(value)) {
    for (let digits = 1; digits <= 9; digits++) if (Number(nearest.toPrecision(digits)) === value) return nearest;
  }
  fail(
    "OutOfRange",
    `the number has no exact float of ${8 * size} bits${size === 4 ? "; round it with Math.fround" : ""}`,
  );
}

export function numeralText(value: unknown): string {
  if (value instanceof Numeral) return numeralParts(value.text) && value.text;
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return Object.is(value, -0) ? "-0.0" : String(value);
  if (typeof value !== "number") expected("a number", value);
  return Number.isInteger(value) ? value.toExponential() : String(value);
}

function int(node: Node): Write {
  const { bits, signed } = node;
  const [min, max] = rangeOf(node);
  const [safeMin, safeMax] = safeRange(node);
  const checked = (value: unknown): Int => {
    if (typeof value === "bigint") return value >= min && value <= max ? narrowed(value) : inexact();
    if (typeof value !== "number") expected("an integer", value);
    if (Number.isInteger(value) && value >= safeMin && value <= safeMax) return value;
    return Math.abs(value) < 2 ** 53
      ? inexact()
      : fail("OutOfRange", "an integer past 2^53 must be a bigint, to be exact");
  };
  if (bits > 0) return (out, value) => out.fixedInt(checked(value), bits / 8);
  return (out, value, place) => {
    const given = checked(value);
    const isSmall = typeof given === "number" && Math.abs(given) < 2 ** 52;
    out.anyUvar(!signed ? given : !isSmall ? zigzag(given) : given < 0 ? -2 * given - 1 : 2 * given, place);
  };
}

export function leafWriter(node: Node): Write {
  const { kind, bits, length } = node;
  if (kind === "int") return int(node);
  if (kind === "bool") return (out, value) => out.byte(Number(asBool(value)));
  if (kind === "float") return (out, value) => out.float(asFloat(value, bits / 8), bits / 8);
  if (kind === "complex") {
    return (out, value) => {
      const { re, im } = isObject(value) ? value : expected("an object of `re` and `im`", value);
      for (const part of [re, im]) out.float(asFloat(part, bits / 16), bits / 16);
    };
  }
  if (length === undefined) return (out, value, place) => out.text(asText(value), place);
  const check = fixedTextCheck(length);
  return (out, value) => {
    check?.(asText(value));
    const start = out.skip(length);
    out.bytes.fill(0x20, start, out.pos).set(textBytes(value as string), start);
  };
}
