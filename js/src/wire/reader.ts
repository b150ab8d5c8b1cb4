/** The cursor over input, which also keeps count against the limits. */

import { fail, within } from "../error.js";
import { exceeded, maxAllocation, maxDepth, maxEmptyItems, maxFrame, NO_LIMITS_SET, type Limits } from "../limits.js";
import type { Options } from "../options.js";
import { narrowed, type Int } from "../values.js";
import { positionSize, SHORT, type Place } from "./forms.js";
import { unzigzag } from "./varints.js";

/**
 * Strings are cut from the text of so many bytes, since each call of a `TextDecoder` costs as much as ten cuts.
 * A string that is cut may keep all of that text alive, so it is not large.
 */
const WINDOW = 8192;

const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const maskedWords = /* @__PURE__ */ new Int32Array(WINDOW / 4);
const maskedBytes = /* @__PURE__ */ new Uint8Array(maskedWords.buffer);

/** A character for each byte, with bit 7 cleared. A `TextDecoder` is quick only on ASCII. */
function maskedText(bytes: Uint8Array): string {
  const words = maskedWords;
  maskedBytes.set(bytes);
  for (let word = 0; 4 * word < bytes.length; word += 4) {
    words[word] &= ~HIGH_BITS;
    words[word + 1] &= ~HIGH_BITS;
    words[word + 2] &= ~HIGH_BITS;
    words[word + 3] &= ~HIGH_BITS;
  }
  return decoder.decode(maskedBytes.subarray(0, bytes.length));
}

/** A view of the same bytes that is no subclass, since Node's `Buffer` does not copy what it slices. */
export function asBytes(input: Uint8Array | ArrayBuffer): Uint8Array {
  if (input instanceof Uint8Array && input.constructor === Uint8Array) return input;
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (Object.prototype.toString.call(input).endsWith("ArrayBuffer]")) return new Uint8Array(input);
  throw new TypeError("expected a Uint8Array");
}

const wordAt = (view: DataView, at: number): number => view.getInt32(at, true);
export const HIGH_BITS = 0x80808080 | 0;

/** The low 7 bits of each of a word's bytes, side by side. */
const joinGroups = (word: number): number =>
  (word & 0x7f) | ((word >> 1) & 0x3f80) | ((word >> 2) & 0x1fc000) | ((word >> 3) & 0xfe00000);

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export class Reader {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly end: number;
  readonly limits: Limits;
  readonly registry: Options["registry"];
  pos = 0;
  // What is left of each limit.
  depth = 0;
  memory = 0.5;
  emptyItems = 0.5;
  /** For unpacked columns, and whatever else is no part of the value. */
  workingMemory: number;
  /** Some of the input as text, a character for each byte. Only those of ASCII are right. */
  window = "";
  windowStart = 0;
  windowEnd = 0;

  constructor(input: Uint8Array | ArrayBuffer, { limits = NO_LIMITS_SET, registry }: Options) {
    this.limits = limits;
    this.registry = registry;
    this.bytes = asBytes(input);
    this.view = viewOf(this.bytes);
    this.end = this.bytes.length;
    this.renew();
    this.workingMemory = Math.max(3 * this.memory, maxFrame(limits)) + 32 * this.end;
  }

  /** Gives the next value the whole of each limit. */
  renew(): void {
    this.depth = maxDepth(this.limits);
    this.memory = maxAllocation(this.limits, this.end);
    this.emptyItems = maxEmptyItems(this.limits, this.end);
  }

  /** Runs `read`, which must take all the input. */
  whole<T>(read: (input: Reader) => T): T {
    try {
      const value = read(this);
      this.allocate(0);
      if (this.pos < this.end) fail("TrailingBytes", "bytes are left over after the value");
      return value;
    } catch (error) {
      throw within(error, undefined, this.pos);
    }
  }

  /** Runs `work`, and gives its error this offset. */
  at<T>(offset: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw within(error, undefined, offset);
    }
  }

  /** Counts memory, and checks the depth too. */
  allocate(size: number): void {
    if ((this.memory -= size) < 0 || this.depth < 0) exceeded(this.depth < 0 ? "depth" : "allocation", this.pos);
  }

  /** Goes down a level, into something of this size. The caller adds the level to `depth` again. */
  enter(size: number): void {
    this.depth--;
    this.allocate(size);
  }

  work(size: number): void {
    if ((this.workingMemory -= size) < 0) exceeded("allocation", this.pos);
  }

  countEmpty(count: number): void {
    if ((this.emptyItems -= count) < 0) exceeded("emptyItems", this.pos);
  }

  /** Refuses a count of items, of at least so many bits each, that the input cannot hold. */
  expect(count: number, bits: number): void {
    if (bits === 0 && count > this.emptyItems) exceeded("emptyItems", this.pos);
    if (count * bits > 8 * (this.end - this.pos)) this.cutShort();
  }

  cutShort(): never {
    fail("UnexpectedEnd", "unexpected end of input", this.pos);
  }

  /** Moves past some bytes, and gives their position. */
  skip(size: number): number {
    const start = this.pos;
    if (size > this.end - start) this.cutShort();
    this.pos = start + size;
    return start;
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  take(size: number): Uint8Array {
    return this.bytes.subarray(this.skip(size), this.pos);
  }

  /** A uvar of up to four bytes, which fits the engine's small integers. For any other it gives -1, and stays. */
  private small(): number {
    const { pos } = this;
    if (pos + 4 > this.end) return pos < this.end && this.bytes[pos] < 0x80 ? this.bytes[this.pos++] : -1;
    const word = this.view.getInt32(pos);
    if (word >= 0) {
      this.pos = pos + 1;
      return word >> 24;
    }
    const last = Math.clz32(~word & HIGH_BITS) >> 3;
    if (last === 4 || word >>> 24 === 0x80) return -1;
    this.pos = pos + last + 1;
    return joinGroups(word >>> (24 - 8 * last));
  }

  private large(): Int {
    const { pos, view } = this;
    if (pos + 8 <= this.end) {
      const low = view.getInt32(pos + 4);
      const last = Math.clz32(~low & HIGH_BITS) >> 3;
      // Seven bytes fit a float.
      if (last < 3 && this.bytes[pos] !== 0x80) {
        this.pos = pos + last + 5;
        return joinGroups(view.getInt32(pos)) * (0x80 << (7 * last)) + joinGroups(low >>> (24 - 8 * last));
      }
    }
    return this.anyUvar(0x80);
  }

  uvar(): Int {
    const small = this.small();
    return small >= 0 ? small : this.large();
  }

  /** `more` is the bit of the first byte that says another follows. */
  anyUvar(more: number): Int {
    const start = this.pos;
    let byte = this.byte();
    if (byte < more) return byte;
    let number = BigInt(byte - more);
    do {
      byte = this.byte();
      number = (number << 7n) | BigInt(byte & 0x7f);
      if (number < more) fail("Malformed", "a varint is longer than it needs to be", start);
      if (number >> 128n) fail("Malformed", "a varint has over 128 bits", start);
    } while (byte >= 0x80);
    return narrowed(number);
  }

  svar(): Int {
    const small = this.small();
    return small >= 0 ? (small >> 1) ^ -(small & 1) : unzigzag(this.large());
  }

  /** A length or a count. One that is too large for a `number` is too large for any input or limit. */
  count(place: Place): number {
    const small = this.small();
    const count = small >= 0 ? small : Number(this.large());
    return place === SHORT ? count / 2 : count;
  }

  fixedInt(size: number, signed: boolean): Int {
    const { view } = this;
    const at = this.skip(size);
    if (size === 1) return signed ? view.getInt8(at) : view.getUint8(at);
    if (size === 2) return signed ? view.getInt16(at, true) : view.getUint16(at, true);
    const top = signed ? view.getInt32(at + size - 4, true) : view.getUint32(at + size - 4, true);
    if (size === 4) return top;
    if (size === 8 && Math.abs(top) < 2 ** 20) return top * 2 ** 32 + view.getUint32(at, true);
    let int = BigInt(top);
    for (let word = at + size - 8; word >= at; word -= 4) int = (int << 32n) | BigInt(view.getUint32(word, true));
    return narrowed(int);
  }

  float(size: number): number {
    const at = this.skip(size);
    return size === 4 ? this.view.getFloat32(at, true) : this.view.getFloat64(at, true);
  }

  /** The position of one of so many cases. */
  position(cases: number, place: Place): number {
    const size = positionSize(cases, place);
    const at = this.skip(size);
    const isLittle = place !== SHORT;
    const { view } = this;
    const position =
      size === 1 ? view.getUint8(at) : size === 2 ? view.getUint16(at, isLittle) : view.getUint32(at, isLittle);
    return position < cases ? position : fail("Malformed", "no case has this position", at);
  }

  /** So many bytes of UTF-8. Its memory is counted, but only checked by the next `allocate`. */
  text(size: number): string {
    const start = this.skip(size);
    const stop = start + size;
    const { bytes, view } = this;
    this.memory -= size;
    if (size < 4) {
      if (size === 0) return "";
      const first = bytes[start];
      const middle = bytes[start + (size >> 1)];
      const last = bytes[stop - 1];
      if ((first | middle | last) >= 0x80) return this.decode(start, stop);
      const fromCodes = String.fromCharCode;
      return size === 3 ? fromCodes(first, middle, last) : size === 2 ? fromCodes(first, last) : fromCodes(first);
    }
    if (size > WINDOW / 8) return this.decode(start, stop);
    // Words that overlap cover up to 16 bytes, with no branch on the length.
    const step = ((8 - size) >> 31) & 4;
    let high =
      wordAt(view, start) | wordAt(view, start + step) | wordAt(view, stop - 4 - step) | wordAt(view, stop - 4);
    for (let at = start + 8; at < stop - 8; at += 8) high |= wordAt(view, at) | wordAt(view, at + 4);
    if (high & HIGH_BITS) return this.decode(start, stop);
    if (start < this.windowStart || stop > this.windowEnd) this.moveWindow(start);
    return this.window.substring(start - this.windowStart, stop - this.windowStart);
  }

  private moveWindow(start: number): void {
    const bytes = this.bytes.subarray(start, start + WINDOW);
    this.window = bytes.length < 128 ? String.fromCharCode.apply(null, bytes as never) : maskedText(bytes);
    this.windowStart = start;
    this.windowEnd = start + bytes.length;
  }

  /** Like `text`, for a string that will be kept long, and so should keep no window alive. */
  freshText(size: number): string {
    return this.decode(this.skip(size), this.pos);
  }

  private decode(start: number, stop: number): string {
    this.allocate(0);
    // A copy, since browsers refuse to decode shared memory.
    return decodeText(this.bytes.slice(start, stop), start);
  }
}

export function decodeText(bytes: Uint8Array, offset: number): string {
  try {
    return decoder.decode(bytes);
  } catch (error) {
    // Any other error says that the string is too long for the engine.
    return error instanceof TypeError ? fail("InvalidUtf8", "invalid UTF-8", offset) : exceeded("allocation", offset);
  }
}
