/** Streams of values. A frame is a length and then one value; the first may hold the writer's schema instead. */

import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";
import { fail, moved, SchemerError, within } from "./error.js";
import { chunksOf, Queue, type Chunk, type Input } from "./input.js";
import { exceeded, maxFrame, NO_LIMITS_SET } from "./limits.js";
import type { DecodeOptions, Options } from "./options.js";
import { Schema } from "./schema/schema.js";
import { joined } from "./values.js";
import { Reader } from "./wire/reader.js";
import { varintBytes } from "./wire/varints.js";

/** A uvar of 128 bits takes 19 bytes, so these show whether a length is whole or wrong. */
const LONGEST_LENGTH = 20;

export interface FrameEncodeOptions extends Options {
  /** Whether the first frame holds the schema. Both ends must make the same choice. The default is `true`. */
  schemaFrame?: boolean;
}

export interface FrameDecodeOptions<T> extends DecodeOptions {
  /** The schema of a stream that has no schema frame. */
  writer?: Schema;
  reader?: Schema<T>;
  /** Is told of a whole frame whose value cannot be decoded, and reading goes on. Otherwise that error is thrown. */
  onError?: (error: SchemerError) => void;
}

export class FrameEncoder<T = unknown> {
  readonly #encoder: Encoder<T>;
  readonly #maxFrame: number;
  #opening: Uint8Array[];

  constructor(schema: Schema<T>, options: FrameEncodeOptions = {}) {
    this.#encoder = new Encoder(schema, options);
    this.#maxFrame = maxFrame(options.limits ?? NO_LIMITS_SET);
    this.#opening = options.schemaFrame === false ? [] : this.#framed(schema.toBytes());
  }

  /** The schema frame, if it is wanted and has not been given yet. `encode` calls this too. */
  start(): Uint8Array<ArrayBuffer> {
    return joined(this.#opening.splice(0));
  }

  /** The next bytes of the stream. */
  encode(value: T): Uint8Array<ArrayBuffer> {
    const frame = this.#framed(this.#encoder.encode(value));
    return joined([...this.#opening.splice(0), ...frame]);
  }

  #framed(bytes: Uint8Array): Uint8Array[] {
    return bytes.length > this.#maxFrame ? exceeded("frame") : [Uint8Array.from(varintBytes(bytes.length)), bytes];
  }
}

export class FrameDecoder<T = unknown> {
  readonly #queue = new Queue();
  readonly #options: FrameDecodeOptions<T>;
  #decoder: Decoder<T> | undefined;
  #writer: Schema | undefined;
  #count = 0;

  constructor(options: FrameDecodeOptions<T> = {}) {
    this.#options = options;
    if (options.writer) this.#resolve(options.writer);
  }

  /** The writer's schema, once it is known. */
  get writer(): Schema | undefined {
    return this.#writer;
  }

  /** Takes the next bytes, which may be cut anywhere, and gives the values that are now whole. */
  push(chunk: Chunk): IterableIterator<T> {
    this.#queue.push(chunk);
    return this.#values();
  }

  /** Call this at the end of the stream. It throws if that lies inside a frame. */
  end(): void {
    const { length, offset } = this.#queue;
    if (length > 0) fail("UnexpectedEnd", "the stream ends inside a frame", offset + length);
  }

  #resolve(writer: Schema): void {
    this.#decoder = new Decoder(writer, this.#options.reader, this.#options);
    this.#writer = writer;
  }

  *#values(): IterableIterator<T> {
    const queue = this.#queue;
    for (let sizes; (sizes = this.#nextFrame());) {
      const [header, whole] = sizes;
      const start = queue.offset + header;
      const payload = queue.peek(whole).subarray(header);
      const located = (error: unknown): unknown => moved(error, (offset) => start + offset);
      if (!this.#decoder) {
        try {
          this.#resolve(Schema.fromBytes(payload, this.#options.limits));
        } catch (error) {
          // The frame stays, so that no value is ever taken for the schema.
          throw located(error);
        }
        queue.take(whole);
        continue;
      }
      queue.take(whole);
      const index = this.#count++;
      let value: T;
      try {
        value = this.#decoder.decode(payload);
      } catch (cause) {
        const error = located(within(cause, index));
        if (!this.#options.onError || !(error instanceof SchemerError)) throw error;
        this.#options.onError(error);
        continue;
      }
      yield value;
    }
  }

  /** The size of the next frame's length and of the whole frame, if all of it has arrived. */
  #nextFrame(): [number, number] | undefined {
    const queue = this.#queue;
    const head = queue.peek(LONGEST_LENGTH);
    if (head.length < LONGEST_LENGTH && head[0] !== 0x80 && head.every((byte) => byte >= 0x80)) return undefined;
    try {
      const input = new Reader(head, this.#options);
      const size = input.uvar();
      if (size > maxFrame(input.limits)) exceeded("frame", 0);
      return input.pos + Number(size) <= queue.length ? [input.pos, input.pos + Number(size)] : undefined;
    } catch (error) {
      throw moved(error, (offset) => queue.offset + offset);
    }
  }
}

/** The values of a whole stream. */
export async function* readFrames<T = unknown>(input: Input, options?: FrameDecodeOptions<T>): AsyncGenerator<T, void> {
  const decoder = new FrameDecoder(options);
  for await (const chunk of chunksOf(input)) yield* decoder.push(chunk);
  decoder.end();
}

/** Turns values into bytes, for `pipeThrough`. */
export class EncoderStream<T = unknown> implements ReadableWritablePair<Uint8Array<ArrayBuffer>, T> {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<T>;

  constructor(schema: Schema<T>, options: FrameEncodeOptions = {}) {
    const frames = new FrameEncoder(schema, options);
    ({ readable: this.readable, writable: this.writable } = new TransformStream<T, Uint8Array<ArrayBuffer>>({
      start: (controller) => (options.schemaFrame === false ? undefined : controller.enqueue(frames.start())),
      transform: (value, controller) => controller.enqueue(frames.encode(value)),
    }));
  }
}

/** Turns bytes into values, for `pipeThrough`. */
export class DecoderStream<T = unknown> implements ReadableWritablePair<T, Chunk> {
  readonly readable: ReadableStream<T>;
  readonly writable: WritableStream<Chunk>;

  // A stream that fails drops what it has queued. So values are decoded only when they are asked for.
  constructor(options?: FrameDecodeOptions<T>) {
    const frames = new FrameDecoder(options);
    const pipe = new TransformStream<Chunk, Chunk>();
    const chunks = pipe.readable.getReader();
    let values: Iterator<T> = [].values();
    const pull = async (controller: ReadableStreamDefaultController<T>): Promise<void> => {
      try {
        for (let next = values.next(); ; next = values.next()) {
          if (!next.done) return controller.enqueue(next.value);
          const chunk = await chunks.read();
          if (chunk.done) break;
          values = frames.push(chunk.value);
        }
        frames.end();
        controller.close();
      } catch (error) {
        await chunks.cancel(error);
        throw error;
      }
    };
    this.readable = new ReadableStream({ pull, cancel: (reason) => chunks.cancel(reason) }, { highWaterMark: 0 });
    this.writable = pipe.writable;
  }
}
