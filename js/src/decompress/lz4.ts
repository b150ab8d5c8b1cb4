import lz4js from "lz4js";

import type { Decompressor } from "../file/read.js";

/** No block of LZ4 grows by more than this. */
const MAX_RATIO = 255;

/** Needs the package `lz4js`. */
export const lz4: Decompressor = {
  name: "lz4",
  decompress(stored, size) {
    if (size > MAX_RATIO * stored.length) throw new Error("the block is too short for its size");
    const expanded = new Uint8Array(size);
    if (lz4js.decompressBlock(stored, expanded, 0, stored.length, 0) !== size)
      throw new Error("the block has another size");
    return expanded;
  },
};
