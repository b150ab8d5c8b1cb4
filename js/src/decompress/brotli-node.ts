import { brotliDecompressSync } from "node:zlib";

import type { Decompressor } from "../file/read.js";

export const brotli: Decompressor = {
  name: "brotli",
  decompress: (stored, size) => brotliDecompressSync(stored, { maxOutputLength: size || 1 }),
};
