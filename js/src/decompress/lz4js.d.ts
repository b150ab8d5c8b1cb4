declare module "lz4js" {
  const lz4js: {
    /** Gives the position in `target` after the last byte. */
    decompressBlock(source: Uint8Array, target: Uint8Array, start: number, length: number, targetStart: number): number;
  };
  export default lz4js;
}
