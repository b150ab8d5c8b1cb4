import type { Limits } from "./limits.js";
import type { Link, Step } from "./plan/steps.js";
import type { Registry } from "./registry.js";
import type { Type } from "./schema/model.js";
import type { Schema } from "./schema/schema.js";
import type { Place } from "./wire/forms.js";
import type { Reader } from "./wire/reader.js";
import type { Slot } from "./write/slots.js";

/** Generates code for a schema. `schemer/compile` exports the only one. */
export interface Compiler {
  /** @internal */
  reading(steps: Step[]): void;
  /** @internal */
  writing(slots: Slot[]): void;
}

/** @internal What `Decoder` has and `RowDecoder` lacks. */
export interface Extensions {
  attachCell: (step: Step) => void;
  readColumns: (input: Reader, place: Place, element: Link, items: unknown[]) => void;
  schemaOf: (root: Type) => Schema;
}

export interface Options {
  limits?: Limits;
  /** Your hooks, and the schemas that messages may name by their fingerprints. */
  registry?: Registry;
  /** Makes this faster by generating code, which a strict content security policy forbids. */
  compiler?: Compiler;
}

export interface DecodeOptions extends Options {
  /** With `"bigint"`, every integer is one, however small. */
  integers?: "auto" | "bigint";
  /** With `"typed"`, a variant is a `Typed`, which can be written again in its own schema. */
  variants?: "bare" | "typed";
  /** @internal */
  extensions?: Extensions;
}
