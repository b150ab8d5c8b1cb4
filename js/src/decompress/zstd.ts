import { Decompress } from "fzstd";

import type { Decompressor } from "../file/read.js";
import { joined } from "../values.js";

/** Needs the package `fzstd`. */
export const zstd: Decompressor = {
  name: "zstd",
  // As a stream, so that a block which is larger than it says is stopped there.
  decompress(stored, size) {
    const chunks: Uint8Array[] = [];
    new Decompress((chunk) => {
      if ((size -= chunk.length) < 0) throw new Error("the block has another size");
      chunks.push(chunk);
    }).push(stored, true);
    return joined(chunks);
  },
};
