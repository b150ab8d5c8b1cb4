/** Starts the Rust server, serves the page under a strict policy, and prints the page's address. */

import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";

import { buildSync } from "esbuild";

const here = import.meta.dirname;

// The server ends when this process does, since its input is then closed.
const rust = spawn("cargo", ["run", "--locked", "--package", "schemer-web-example"], {
  cwd: here,
  stdio: ["pipe", "pipe", "inherit"],
});
rust.on("exit", (code) => process.exit(code ?? 1));
const socketAddress = await new Promise<string>((resolve) => createInterface(rust.stdout).once("line", resolve));

const [script] = buildSync({
  entryPoints: [join(here, "page.ts")],
  define: { SERVER: JSON.stringify(socketAddress) },
  bundle: true,
  format: "esm",
  write: false,
}).outputFiles;

const files = new Map([
  ["/", ["text/html", readFileSync(join(here, "index.html"), "utf8")]],
  ["/page.js", ["text/javascript", script.text]],
]);
const policy = `default-src 'none'; script-src 'self'; connect-src ${socketAddress}; require-trusted-types-for 'script'`;

const server = createServer((request, response) => {
  const [type, body] = files.get(request.url ?? "") ?? [];
  response.writeHead(body ? 200 : 404, {
    "Content-Type": `${type ?? "text/plain"}; charset=utf-8`,
    "Content-Security-Policy": policy,
  });
  response.end(body);
});
server.listen(0, "127.0.0.1", () => console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`));
