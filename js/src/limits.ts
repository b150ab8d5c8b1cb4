import { fail } from "./error.js";

/** Bounds on what input may ask for. The defaults are those of the Rust library. */
export interface Limits {
  /** How many objects, arrays, maps, cases with data and variants enclose one another. The default is 512. */
  depth?: number;
  /** The bytes of memory of one value or schema. The default is 256 MiB, and 512 for each byte of input. */
  allocation?: number;
  /** How many values that take no bytes one value holds. The default is 1,048,576, and 16 for each byte of input. */
  emptyItems?: number;
  /** The bytes of a stream's frame, or of a file's block after decompression. The default is 1 GiB. */
  frame?: number;
}

export const NO_LIMITS_SET: Limits = {};

export const maxDepth = (limits: Limits): number => limits.depth ?? 512;
export const maxAllocation = (limits: Limits, input: number): number => limits.allocation ?? 2 ** 28 + 512 * input;
export const maxEmptyItems = (limits: Limits, input: number): number => limits.emptyItems ?? 2 ** 20 + 16 * input;
export const maxFrame = (limits: Limits): number => limits.frame ?? 2 ** 30;

export function exceeded(limit: keyof Limits, offset?: number): never {
  fail("LimitExceeded", `the limit \`${limit}\` was passed`, offset);
}
