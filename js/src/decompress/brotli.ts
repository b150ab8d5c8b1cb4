import { decompress } from "brotli/decompress";

import type { Decompressor } from "../file/read.js";

/** Needs the package `brotli`, except in Node. That package does not stop at the size that a block states. */
export const brotli: Decompressor = { name: "brotli", decompress };
