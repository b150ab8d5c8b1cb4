/** Builds the viewer as one file that needs no server, and whose policy allows nothing but its own script and style. */

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { buildSync } from "esbuild";

const here = import.meta.dirname;
const bundled = (name: string): string =>
  buildSync({ entryPoints: [join(here, name)], bundle: true, minify: true, format: "esm", write: false }).outputFiles[0]
    .text;
const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const [style, script] = ["style.css", "viewer.ts"].map(bundled);
const policy = `default-src 'none'; style-src ${hash(style)}; script-src ${hash(script)}; require-trusted-types-for 'script'`;
const head = `<meta http-equiv="Content-Security-Policy" content="${policy}" /><style>${style}</style><script type="module">${script}</script>`;

const target = join(here, "../build/viewer.html");
mkdirSync(join(target, ".."), { recursive: true });
writeFileSync(
  target,
  readFileSync(join(here, "index.html"), "utf8").replace(/<!--.*-->/, () => head),
);
console.log(`Open ${pathToFileURL(target).href}`);
