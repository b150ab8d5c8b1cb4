/** The cursor over output. */

import { fail } from "../error.js";
import { exceeded, maxDepth, maxEmptyItems, type Limits } from "../limits.js";
import { LONE_SURROGATE, type Int } from "../values.js";
import { positionSize, SHORT, type Place } from "./forms.js";
import { viewOf } from "./reader.js";
import { varintBytes } from "./varints.js";

/** From this length, a call of the `TextEncoder` is quicker than a loop. */
const LONG_TEXT = 32;

const encoder = /* @__PURE__ */ new TextEncoder();

/** The low 28 bits of a number, 7 in each byte of a word. */
const spread = (number: number): number =>
  (number & 0x7f) | ((number << 1) & 0x7f00) | ((number << 2) & 0x7f0000) | ((number << 3) & 0x7f000000);

export function textBytes(text: string): Uint8Array {
  if (LONE_SURROGATE.test(text))
    fail("InvalidUtf8", "the string has half of a surrogate pair, which UTF-8 cannot hold");
  return encoder.encode(text);
}

export class Writer {
  bytes: Uint8Array<ArrayBuffer> = new Uint8Array(256);
  view: DataView = viewOf(this.bytes);
  /** Asking an array for its buffer or its length is slower. */
  buffer: ArrayBuffer = this.bytes.buffer;
  capacity = this.bytes.length;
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
    if (this.pos + size > this.capacity) this.grow(size);
  }

  private grow(size: number): void {
    const bytes = new Uint8Array(Math.max(2 * this.bytes.length, this.pos + size));
    bytes.set(this.bytes.subarray(0, this.pos));
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.buffer = bytes.buffer;
    this.capacity = bytes.length;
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
    if (number < 0x80) this.bytes[this.pos++] = number;
    else if (number < 2 ** 28) this.groups(number, 0x80808000 | 0);
    else this.largeUvar(number);
  }

  /** Up to 28 bits in as few groups as they need, with these bits set. It writes four bytes, with no branch. */
  private groups(number: number, flags: number): void {
    // Times 37 over 256 divides so small a number by 7.
    const size = ((38 - Math.clz32(number)) * 37) >> 8;
    this.view.setInt32(this.pos, (spread(number) | flags) << (32 - 8 * size));
    this.pos += size;
  }

  private largeUvar(number: number): void {
    this.groups(Math.floor(number / 2 ** 28), 0x80808080 | 0);
    this.view.setInt32(this.pos, spread(number | 0) | 0x80808000);
    this.pos += 4;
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
    const start = this.pos;
    if (text.length < LONG_TEXT ? this.shortAscii(text, place) : this.longAscii(text, place)) return;
    const encoded = textBytes(text);
    this.pos = start;
    this.count(encoded.length, place);
    this.append(encoded);
  }

  private shortAscii(text: string, place: Place): boolean {
    this.reserve(LONG_TEXT);
    const { length } = text;
    const { bytes, view, pos } = this;
    bytes[pos] = place === SHORT ? 2 * length : length;
    let all = 0;
    let index = 0;
    for (; index + 4 <= length; index += 4) {
      const first = text.charCodeAt(index);
      const second = text.charCodeAt(index + 1);
      const third = text.charCodeAt(index + 2);
      const fourth = text.charCodeAt(index + 3);
      all |= first | second | third | fourth;
      view.setInt32(pos + 1 + index, first | (second << 8) | (third << 16) | (fourth << 24), true);
    }
    for (; index < length; index++) all |= bytes[pos + 1 + index] = text.charCodeAt(index);
    this.pos = pos + 1 + length;
    return all < 0x80;
  }

  private longAscii(text: string, place: Place): boolean {
    const { length } = text;
    this.count(length, place);
    const at = this.skip(length);
    return encoder.encodeInto(text, new Uint8Array(this.buffer, at, length)).read === length;
  }
}
