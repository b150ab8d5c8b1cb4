export { Decoder } from "./decoder.js";
export { Encoder } from "./encoder.js";
export { SchemerError, type ErrorKind } from "./error.js";
export { readBatches, readFile, type Batch, type Decompressor, type Part, type ReadOptions } from "./file/read.js";
export { FileWriter, writeFile, type WriteOptions } from "./file/write.js";
export {
  DecoderStream,
  EncoderStream,
  FrameDecoder,
  FrameEncoder,
  readFrames,
  type FrameDecodeOptions,
  type FrameEncodeOptions,
} from "./frames.js";
export type { Chunk, Input } from "./input.js";
export type { Limits } from "./limits.js";
export type { Compiler, DecodeOptions, Options } from "./options.js";
export { Registry, type Hook } from "./registry.js";
export type { ReadableSchema } from "./schema/base.js";
export { Schema } from "./schema/schema.js";
export { Numeral, Typed, type Complex, type Int } from "./values.js";
