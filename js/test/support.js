import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { Decoder, Encoder, Schema, SchemerError } from "schemer";
import { compiler } from "schemer/compile";

import { extended } from "../dist/extensions.js";
import { valueFromJSON } from "../dist/plan/defaults.js";
import { parseExactly } from "../dist/schema/json.js";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

export const bytes = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(" ", ""), "hex"));
export const hex = (given) => Buffer.from(given).toString("hex");
export const vectors = (name) => parseExactly(readFileSync(`${ROOT}tests/vectors/${name}.json`, "utf8"));

/** The value that a schema's JSON form of it stands for. */
export const fromJSON = (schema, json) => valueFromJSON(schema.root, json, extended(), { left: Infinity });
export const fromJSONText = (schema, text) => fromJSON(schema, parseExactly(text));

export const int = { type: "int" };
export const signed = { type: "int", signed: true };
export const string = { type: "string" };
export const bool = { type: "bool" };
export const f64 = { type: "float", bits: 64 };
export const variant = { type: "variant" };
export const nullable = (type) => ({ ...type, nullable: true });
export const array = (element, more) => ({ type: "array", element, ...more });
export const map = (key, value) => ({ type: "object", key, value });
const named = (parts) => Object.entries(parts).map(([name, type]) => ({ name, ...type }));
export const object = (fields) => ({ type: "object", fields: named(fields) });
export const union = (cases) => ({ type: "union", cases: named(cases) });
export const schemaOf = (json) => (json instanceof Schema || json === undefined ? json : Schema.fromJSON(json));

export function outcome(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (!(error instanceof SchemerError)) throw error;
    return { error };
  }
}

/** Runs `work` with and without generated code, and checks that both give the same value or error. */
function bothWays(work, options) {
  const [plain, compiled] = [options, { ...options, compiler }].map((each) => outcome(() => work(each)));
  assert.deepEqual(compiled.value, plain.value);
  assert.deepEqual([compiled.error?.kind, compiled.error?.message], [plain.error?.kind, plain.error?.message]);
  if (plain.error) throw plain.error;
  return plain.value;
}

export function encode(schema, value, options) {
  return bothWays((each) => new Encoder(schemaOf(schema), each).encode(value), options);
}

export function decode(writer, data, reader, options) {
  const input = typeof data === "string" ? bytes(data) : data;
  return bothWays((each) => new Decoder(schemaOf(writer), schemaOf(reader), each).decode(input), options);
}

export const roundTrip = (schema, value, options) => decode(schema, encode(schema, value, options), undefined, options);

export async function collect(iterable) {
  const all = [];
  for await (const item of iterable) all.push(item);
  return all;
}

let programs;

function program(name) {
  // With an example among the targets, Cargo reuses what it built for its own tests.
  const build = ["build", "--locked", "--quiet", "--message-format=json", "--bins", "--example", "orders"];
  programs ??= execFileSync("cargo", build, { cwd: ROOT, encoding: "utf8", maxBuffer: 2 ** 30 })
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return programs.find((message) => message.executable && message.target.name === name).executable;
}

/** Runs the `schemer` command, and gives what it printed. */
export const command = (args, input) =>
  execFileSync(program("schemer"), ["-q", ...args], { input, maxBuffer: 2 ** 30 });

/** The Rust library's answer to each request. `tests/src/bin/peer.rs` has the requests. */
export function askRust(requests) {
  const input = requests.map((request) => `${JSON.stringify(request)}\n`).join("");
  const output = execFileSync(program("peer"), { input, encoding: "utf8", maxBuffer: 2 ** 30 });
  return output.split("\n", requests.length).map((line) => JSON.parse(line));
}

/** The seeds of a test. `SCHEMER_SEEDS` multiplies their number. */
export const seeds = (count) => Array.from({ length: count * (process.env.SCHEMER_SEEDS ?? 1) }, (_, seed) => seed);

/** Gives a function that picks one of some choices, the same way for one seed. */
export function picker(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (choices) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return choices[(state >>> 4) % choices.length];
  };
}
