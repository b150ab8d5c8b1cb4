/** Input that arrives in chunks. */

import { asBytes } from "./wire/reader.js";

export type Chunk = Uint8Array | ArrayBuffer;
export type Input = Chunk | Blob | ReadableStream<Chunk> | AsyncIterable<Chunk> | Iterable<Chunk>;

const PIECE_SIZE = 1 << 20;

/** A stream is cancelled if its reader stops early. */
export async function* chunksOf(input: Input): AsyncGenerator<Chunk, void, void> {
  if (typeof input !== "object") throw new TypeError("expected bytes, a Blob or a stream");
  if ("byteLength" in input) {
    // In pieces, since each is copied.
    const bytes = asBytes(input);
    for (let at = 0; at < bytes.length; at += PIECE_SIZE) yield bytes.subarray(at, at + PIECE_SIZE);
    return;
  }
  if (input instanceof Blob) input = input.stream();
  if (!("getReader" in input)) {
    for await (const chunk of input) yield chunk;
    return;
  }
  // Not every browser can iterate over a stream.
  const reader = input.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
    reader.releaseLock();
  }
}

/** Bytes that have arrived and not been taken. It grows only with those, whatever length the input claims. */
export class Queue {
  #buffer: Uint8Array = new Uint8Array();
  #start = 0;
  #end = 0;
  /** How many bytes have been taken. */
  offset = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  /** It keeps a copy, since a source may fill the same buffer again. What `take` gave before stays as it is. */
  push(chunk: Chunk): void {
    const bytes = asBytes(chunk);
    if (this.#end + bytes.length > this.#buffer.length) {
      const buffer = new Uint8Array(2 * this.length + bytes.length);
      buffer.set(this.peek(this.length));
      [this.#buffer, this.#start, this.#end] = [buffer, 0, this.length];
    }
    this.#buffer.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  /** At most so many of the next bytes. */
  peek(size: number): Uint8Array {
    return this.#buffer.subarray(this.#start, Math.min(this.#start + size, this.#end));
  }

  take(size: number): Uint8Array {
    const bytes = this.peek(size);
    this.#start += bytes.length;
    this.offset += bytes.length;
    return bytes;
  }
}
