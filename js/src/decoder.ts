import { extended } from "./extensions.js";
import type { DecodeOptions } from "./options.js";
import { RowDecoder } from "./row-decoder.js";
import type { ReadableSchema } from "./schema/base.js";

/** Reads values that were written in one schema as values of another. Making one takes time, so keep it. */
export class Decoder<T = unknown> extends RowDecoder<T> {
  /** Throws if the two schemas do not resolve. Without a `reader`, values are read as they were written. */
  constructor(writer: ReadableSchema<T>, reader?: undefined, options?: DecodeOptions);
  constructor(writer: ReadableSchema, reader: ReadableSchema<T> | undefined, options?: DecodeOptions);
  constructor(writer: ReadableSchema, reader?: ReadableSchema<T>, options?: DecodeOptions) {
    super(writer, reader, extended(options));
  }
}
