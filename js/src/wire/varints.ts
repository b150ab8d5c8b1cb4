/** Variable integers of any size. The cursors have quicker ways for small ones. */

import { narrowed, type Int } from "../values.js";

export function zigzag(int: Int): Int {
  const twice = 2n * BigInt(int);
  return narrowed(twice < 0n ? ~twice : twice);
}

export function unzigzag(int: Int): Int {
  if (typeof int === "bigint") return narrowed(int & 1n ? ~(int >> 1n) : int >> 1n);
  const half = Math.floor(int / 2);
  return int & 1 ? -half - 1 : half;
}

/** The first byte holds 7 bits of the number, or 6 in the nullable form. */
export function varintBytes(int: Int, firstBits = 7): number[] {
  const bytes: number[] = [];
  let rest = BigInt(int);
  for (; rest >> BigInt(firstBits); rest >>= 7n) bytes.push(Number(rest & 0x7fn) | (bytes.length > 0 ? 0x80 : 0));
  bytes.push(Number(rest) | (bytes.length > 0 ? 1 << firstBits : 0));
  return bytes.reverse();
}
