import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

/** The bytes of a minified bundle of some exports of an entry point, after gzip. */
export function bundleSize(names: string, entry = "schemer"): number {
  const { outputFiles } = buildSync({
    stdin: { contents: `export ${names} from "${entry}";`, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}
