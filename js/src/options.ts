import type { Extensions } from "./extensions.js";
import type { Limits } from "./limits.js";
import type { Convert, Step } from "./plan/steps.js";
import type { Registry } from "./registry.js";
import type { Node } from "./schema/model.js";
import type { Slot } from "./write/slots.js";

/** Generates code for a schema. `schemer/compile` exports the only one. */
export interface Compiler {
  /** @internal */
  reading(steps: Step[]): void;
  /** @internal */
  writing(slots: Slot[]): void;
}

/** Gives the standard hooks their forms. `schemer/rows` exports the only one. */
export interface StandardHooks {
  /** @internal */
  format(custom: Node): Convert | undefined;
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
  /** @internal */
  standardHooks?: StandardHooks;
}

export interface RowDecodeOptions extends Omit<DecodeOptions, "variants"> {
  /** Without this, a standard hook's value is its representation. */
  standardHooks?: StandardHooks;
}
