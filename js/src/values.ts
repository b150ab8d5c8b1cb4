/** The forms that values take in JavaScript. */

import type { Schema } from "./schema/schema.js";

/** A `number` while that is exact, and a `bigint` beyond. */
export type Int = number | bigint;

export interface Complex {
  re: number;
  im: number;
}

/** A number from JSON that has too many digits for a `number`. */
export class Numeral {
  constructor(readonly text: string) {}

  /** The nearest `number`, which is what `JSON.parse` gives. */
  valueOf(): number {
    return Number(this.text);
  }

  toString(): string {
    return this.text;
  }

  /** All its digits: as a number where the engine has `JSON.rawJSON`, and otherwise as a string. */
  toJSON(): unknown {
    return (JSON as { rawJSON?: (text: string) => unknown }).rawJSON?.(this.text) ?? this.text;
  }
}

/** What a variant holds, with its schema. */
export class Typed<T = unknown> {
  constructor(
    readonly schema: Schema<T>,
    readonly value: T,
  ) {}
}

export type Fields = Record<string, unknown>;

export function narrowed(int: bigint): Int {
  const number = Number(int);
  return Number.isSafeInteger(number) ? number : int;
}

/** Sets an own property. Assigning one that objects inherit, such as `__proto__`, might do something else. */
export function define(object: Fields, key: string, value: unknown): Fields {
  return Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Whether this is an object that may stand for fields or keys, and no array or other collection. */
export function isObject(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  return value.constructor === Object || Object.prototype.toString.call(value) === "[object Object]";
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => (byte + 256).toString(16).slice(1)).join("");
}

export function uuidText(bytes: Uint8Array): string {
  return toHex(bytes).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function isUuid(text: unknown): text is string {
  return typeof text === "string" && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
}

export function uuidBytes(text: string): Uint8Array {
  return Uint8Array.from(text.match(/\w\w/g) ?? [], (pair) => parseInt(pair, 16));
}

export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

/** Half of a surrogate pair, which UTF-8 cannot hold. */
export const LONE_SURROGATE = /\p{Cs}/u;

/** A copy of some bytes, end to end. */
export function joined(chunks: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const all = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    all.set(chunk, at);
    at += chunk.length;
  }
  return all;
}
