import type { Limits } from "./limits.js";
import type { Step } from "./plan/steps.js";
import type { Registry } from "./registry.js";
import type { Slot } from "./write/slots.js";

/** Generates code for a schema. `schemer/compile` exports the only one. */
export interface Compiler {
  /** @internal */
  reading(steps: Step[]): void;
  /** @internal */
  writing(slots: Slot[]): void;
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
}
