/** The smallest way to decode: rows alone, with functions that a bundler can leave out one by one. */

export { SchemerError, type ErrorKind } from "./error.js";
export { standardHooks } from "./hooks/format.js";
export type { RowDecodeOptions, StandardHooks } from "./options.js";
export { schemaFromJSON } from "./plan/defaults.js";
export { RowDecoder } from "./row-decoder.js";
export { schemaFromBytes, type ReadableSchema } from "./schema/base.js";
