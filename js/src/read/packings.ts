/** The packings of integers, floats and text in columns. */

import { fail } from "../error.js";
import { narrowed, type Int } from "../values.js";
import { PLAIN } from "../wire/forms.js";
import { decodeText, viewOf, type Reader } from "../wire/reader.js";

const WORDS_16 = 0x41;
const UVARS = 0x44;
const DICTIONARY = 0x46;
const DECIMALS = 0x50;
const TEXT_DICTIONARY = 0x60;
const PREFIXES = 0x61;
const MAX_OFFSET = 2n ** 64n - 1n;

export function malformed(input: Reader): never {
  fail("Malformed", "a column breaks the rules of its packing", input.pos);
}

function sum(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return narrowed(BigInt(a) + BigInt(b));
}

/** Reads `count` integers, which must lie from `min` to `max`. */
export function readStream(input: Reader, count: number, min: Int, max: Int, level = 0): Int[] {
  const start = input.pos;
  const packing = input.byte();
  const base = input.svar();
  // The rest of the stream cannot be longer than the input, so this refuses most false counts before any is unpacked.
  if (count > 8 * (input.end - start) + input.emptyItems) input.countEmpty(count);
  input.work(16 * count);
  const offsets = readOffsets(input, packing, count, level);
  if (level === 0) input.countEmpty(Math.max(0, count - 8 * (input.pos - start)));
  const [low, high] = [Number(min), Number(max)];
  return offsets.map((offset) => {
    const value = sum(base, offset);
    const fits = typeof value === "number" ? value >= low && value <= high : value >= min && value <= max;
    return fits ? value : fail("OutOfRange", "a column holds a number outside its type's range", start);
  });
}

/** Reads lengths, positions or flags. */
export function readCounts(input: Reader, count: number, max = Number.MAX_SAFE_INTEGER, level = 0): number[] {
  return readStream(input, count, 0, max, level) as number[];
}

function readOffsets(input: Reader, packing: number, count: number, level: number): Int[] {
  const uvar = (): Int => {
    const offset = input.uvar();
    return typeof offset === "bigint" && offset > MAX_OFFSET ? malformed(input) : offset;
  };
  if (packing < WORDS_16) return readPlanes(input, packing, count);
  if (packing <= UVARS) {
    const size = 2 << (packing - WORDS_16);
    input.expect(count, packing === UVARS ? 8 : 8 * size);
    return Array.from({ length: count }, packing === UVARS ? uvar : (): Int => input.fixedInt(size, false));
  }
  if (packing > DICTIONARY || level > 1) malformed(input);
  if (packing === DICTIONARY)
    return lookUp(input, count, level + 1, (size) => readStream(input, size, 0, MAX_OFFSET, level + 1));
  // What is left is deltas.
  let last = uvar();
  const next = (difference: Int): Int => {
    last = sum(last, difference);
    return typeof last === "number" && last >= 0 ? last : (last = narrowed(BigInt(last) & MAX_OFFSET));
  };
  return [last].concat(readStream(input, count - 1, -(2 ** 63), MAX_OFFSET / 2n, level + 1).map(next));
}

/** Reads a dictionary's size, its entries, and an index into them for each row. */
function lookUp<T>(input: Reader, count: number, level: number, readEntries: (size: number) => T[]): T[] {
  const size = input.count(PLAIN);
  if (size < 1 || size > count) malformed(input);
  const entries = readEntries(size);
  return readCounts(input, count, size - 1, level).map((index) => entries[index]);
}

function readPlanes(input: Reader, bits: number, count: number): Int[] {
  input.expect(count, bits);
  // No plane lies across bit 32.
  const halves = [new Uint32Array(count), new Uint32Array(bits > 32 ? count : 0)];
  for (let done = 0, width = 8; done < bits; done += width) {
    while (width > bits - done) width >>= 1;
    const plane = input.take(Math.ceil((count * width) / 8));
    const half = halves[done >> 5];
    const mask = (1 << width) - 1;
    for (let index = 0, shift = 0; index < count; shift += width) {
      for (let at = 0; at < plane.length && index < count; at++)
        half[index++] |= ((plane[at] >> shift) & mask) << (done & 31);
    }
  }
  const [lows, highs] = halves;
  const offsets = new Array<Int>(count);
  for (let index = 0; index < count; index++) {
    const [low, high] = [lows[index], bits > 32 ? highs[index] : 0];
    offsets[index] = high < 2 ** 21 ? high * 2 ** 32 + low : (BigInt(high) << 32n) | BigInt(low);
  }
  return offsets;
}

export function readFloats(input: Reader, count: number, bits: number): number[] {
  const view = viewOf(new Uint8Array(8));
  const ofBits = (word: Int): number => {
    view.setBigUint64(0, BigInt(word));
    return bits === 32 ? view.getFloat32(4) : view.getFloat64(0);
  };
  if (input.byte() !== DECIMALS) {
    input.pos--;
    return readStream(input, count, 0, 2n ** BigInt(bits) - 1n).map(ofBits);
  }
  const places = input.byte();
  if (places > 15) malformed(input);
  const scale = Number(`1e${places}`);
  const digits = readStream(input, count, -(2 ** 53), 2 ** 53);
  return readStream(input, count, -(2 ** 63), MAX_OFFSET / 2n).map((step, index) => {
    const near = Number(digits[index]) / scale;
    if (step === 0) return bits === 32 ? Math.fround(near) : near;
    if (bits === 32) view.setFloat32(4, near);
    else view.setFloat64(0, near);
    return ofBits(view.getBigUint64(0) + BigInt(step));
  });
}

export function readTexts(input: Reader, count: number, mayLookUp = true): string[] {
  const packing = input.byte();
  if (packing === TEXT_DICTIONARY && mayLookUp) return lookUp(input, count, 0, (size) => readTexts(input, size, false));
  if (packing !== PREFIXES) {
    input.pos--;
    // The text is no part of any one row's memory.
    const { memory } = input;
    input.memory = Infinity;
    const texts = readCounts(input, count).map((size) => input.text(size));
    input.memory = memory;
    return texts;
  }
  const shared = readCounts(input, count);
  let last = new Uint8Array();
  return readCounts(input, count).map((more, index) => {
    const kept = shared[index] <= last.length ? shared[index] : malformed(input);
    const start = input.pos;
    const rest = input.take(more);
    input.work(kept + more);
    const bytes = new Uint8Array(kept + more);
    bytes.set(last.subarray(0, kept));
    bytes.set(rest, kept);
    return decodeText((last = bytes), start);
  });
}
