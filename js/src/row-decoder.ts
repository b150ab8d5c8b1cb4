import type { DecodeOptions, RowDecodeOptions } from "./options.js";
import { plan } from "./plan/planner.js";
import type { Link } from "./plan/steps.js";
import { readAlone } from "./read/rows.js";
import type { ReadableSchema } from "./schema/base.js";
import { Reader } from "./wire/reader.js";

/** A `Decoder` that refuses arrays by column and the types that are inferred from JSON, unless it skips them. */
export class RowDecoder<T = unknown> {
  /** @internal */
  readonly root: Link;
  /** @internal */
  readonly options: DecodeOptions;

  /** Throws if the two schemas do not resolve. Without a `reader`, values are read as they were written. */
  constructor(writer: ReadableSchema<T>, reader?: undefined, options?: RowDecodeOptions);
  constructor(writer: ReadableSchema, reader: ReadableSchema<T> | undefined, options?: RowDecodeOptions);
  constructor(writer: ReadableSchema, reader: ReadableSchema = writer, options: DecodeOptions = {}) {
    const { root, steps } = plan(writer.root, reader.root, options);
    options.compiler?.reading(steps);
    this.root = root;
    this.options = options;
  }

  /** Reads the one value that `bytes` hold. It shares no memory with them. */
  decode(bytes: Uint8Array | ArrayBuffer): T {
    return new Reader(bytes, this.options).whole(this.#read);
  }

  readonly #read = (input: Reader): T => readAlone(input, this.root) as T;
}
