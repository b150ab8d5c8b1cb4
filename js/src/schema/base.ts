import type { Limits } from "../limits.js";
import { Reader } from "../wire/reader.js";
import { readType } from "./binary.js";
import type { Type } from "./model.js";

/** As much of a `Schema` as decoding needs. `T` is the type of its values, which `schemer gen --lang ts` fills in. */
export class ReadableSchema<T = unknown> {
  /** This only carries `T`, and has no value. */
  declare readonly valueType?: T;
  /** This keeps other objects from passing for a schema. */
  declare private readonly brand: never;

  /** @internal */
  constructor(
    /** @internal */
    readonly root: Type,
  ) {}
}

/** Reads the binary form, which has no defaults, fallbacks or ranges. */
export function schemaFromBytes<T = unknown>(bytes: Uint8Array | ArrayBuffer, limits?: Limits): ReadableSchema<T> {
  return new ReadableSchema(new Reader(bytes, { limits }).whole(readType));
}
