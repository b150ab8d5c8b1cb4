/** The cursor over output. */

import { fail } from "../error.js";
import { exceeded, maxDepth, maxEmptyItems, type Limits } from "../limits.js";
import { LONE_SURROGATE, type Int } from "../values.js";
import { positionSize, SHORT, type Place } from "./forms.js";
import { viewOf } from "./reader.js";
import { varintBytes } from "./varints.js";

/** From this length, a call of the `TextEncoder` is quicker than a loop. */
const LONG_TEXT = 40;

const encoder = /* @__PURE__ */ new TextEncoder();

export function textBytes(text: string): Uint8Array {
  if (LONE_SURROGATE.test(text))
    fail("InvalidUtf8", "the string has half of a surrogate pair, which UTF-8 cannot hold");
  return encoder.encode(text);
}

export class Writer {
  bytes: Uint8Array<ArrayBuffer> = new Uint8Array(256);
  view: DataView = viewOf(this.bytes);
  pos = 0;
  /** How many more levels a value may nest. */
  depth = 0;
  emptyItems = 0;
  /** Where the current value began. */
  start = 0;

  constructor(
    readonly limits: Limits,
    /** Whether a variant may name a registered schema by its fingerprint. In a file it may not. */
    readonly mayName = true,
  ) {}

  /** Gives the next value the whole of each limit. */
  renew(): void {
    this.depth = maxDepth(this.limits);
    this.emptyItems = 0;
    this.start = this.pos;
  }

  /** Goes down a level. The caller adds it to `depth` again. */
  enter(): void {
    if (--this.depth < 0) exceeded("depth");
  }

  countEmpty(): void {
    if (++this.emptyItems > maxEmptyItems(this.limits, this.pos - this.start)) exceeded("emptyItems");
  }

  /** Makes room for so many more bytes. */
  reserve(size: number): void {
    if (this.pos + size > this.bytes.length) this.grow(size);
  }

  private grow(size: number): void {
    const bytes = new Uint8Array(Math.max(2 * this.bytes.length, this.pos + size));
    bytes.set(this.bytes.subarray(0, this.pos));
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  /** Moves past so many bytes, for the caller to fill, and gives their position. It may replace `bytes` and `view`. */
  skip(size: number): number {
    this.reserve(size);
    return (this.pos += size) - size;
  }

  /** Adds bytes of zero, as a bit map is at first, and gives their position. */
  zeros(size: number): number {
    const start = this.skip(size);
    for (let at = start; at < this.pos; at++) this.bytes[at] = 0;
    return start;
  }

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.pos++] = byte;
  }

  append(bytes: ArrayLike<number>): void {
    const start = this.skip(bytes.length);
    this.bytes.set(bytes, start);
  }

  /** Puts bytes before those from `start` on, for what states its size first. */
  insert(start: number, bytes: ArrayLike<number>): void {
    const end = this.skip(bytes.length);
    this.bytes.copyWithin(start + bytes.length, start, end).set(bytes, start);
  }

  /** A safe integer that is not negative. */
  uvar(number: number): void {
    this.reserve(8);
    const { bytes } = this;
    let { pos } = this;
    if (number >= 0x80) {
      let low = number;
      let shift = number < 2 ** 14 ? 7 : number < 2 ** 21 ? 14 : 21;
      if (number >= 2 ** 28) {
        const high = Math.floor(number / 2 ** 28);
        low = number - high * 2 ** 28;
        for (let top = high < 2 ** 7 ? 0 : high < 2 ** 14 ? 7 : high < 2 ** 21 ? 14 : 21; top >= 0; top -= 7) {
          bytes[pos++] = (high >> top) | 0x80;
        }
      }
      for (; shift > 0; shift -= 7) bytes[pos++] = (low >> shift) | 0x80;
    }
    bytes[pos] = number & 0x7f;
    this.pos = pos + 1;
  }

  anyUvar(int: Int, place: Place): void {
    if (typeof int === "number" && (place !== SHORT || int < 0x40)) this.uvar(int);
    else this.append(varintBytes(int, place === SHORT ? 6 : 7));
  }

  count(count: number, place: Place): void {
    this.uvar(place === SHORT ? 2 * count : count);
  }

  fixedInt(int: Int, size: number): void {
    let at = this.skip(size);
    if (size <= 4) for (let rest = Number(int); at < this.pos; rest >>= 8) this.bytes[at++] = rest;
    else for (let rest = BigInt(int); at < this.pos; at += 8, rest >>= 64n) this.view.setBigUint64(at, rest, true);
  }

  float(float: number, size: number): void {
    const at = this.skip(size);
    if (size === 4) this.view.setFloat32(at, float, true);
    else this.view.setFloat64(at, float, true);
  }

  position(position: number, cases: number, place: Place): void {
    const size = positionSize(cases, place);
    this.fixedInt(position, size);
    if (place === SHORT && size > 1) this.bytes.subarray(this.pos - size, this.pos).reverse();
  }

  /** A length, and then UTF-8. It is written as if it were ASCII, and again if it is not. */
  text(text: string, place: Place): void {
    const { length } = text;
    const start = this.pos;
    this.count(length, place);
    const at = this.skip(length);
    const { bytes } = this;
    if (length < LONG_TEXT) {
      let all = 0;
      for (let index = 0; index < length; index++) all |= bytes[at + index] = text.charCodeAt(index);
      if (all < 0x80) return;
    } else if (encoder.encodeInto(text, bytes.subarray(at, at + length)).read === length) {
      return;
    }
    const encoded = textBytes(text);
    this.pos = start;
    this.count(encoded.length, place);
    this.append(encoded);
  }
}
