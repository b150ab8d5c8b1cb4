/** Compares this library with JSON and three peers, and prints tables in Markdown. */

import { execFileSync } from "node:child_process";
import { join } from "node:path";

import { bundleSize } from "./bundle.js";
import { FORMATS } from "./formats.js";
import type { Times } from "./measure.js";

const TURNS = 4;

/** In a process of its own, so that no format collects another's garbage. */
function measure(format: string): Times {
  const command = [...process.execArgv, join(import.meta.dirname, "measure.ts"), format];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" })) as Times;
}

const names = Object.keys(FORMATS);
const turns = Array.from({ length: TURNS }, () => names.map(measure));
for (const job of ["decode", "encode"] as const) {
  console.log(`### ${job}: times as fast as JSON\n\n| set | ${names.join(" | ")} |`);
  console.log(`| --- |${" ---: |".repeat(names.length)}`);
  for (const set of Object.keys(turns[0][0])) {
    const [json, ...others] = names.map((_, format) => Math.min(...turns.map((turn) => turn[format][set][job])));
    const ratios = others.map((time) => `${(json / time).toFixed(2)}×`);
    console.log(`| ${set} | ${json.toPrecision(3)} ms | ${ratios.join(" | ")} |`);
  }
  console.log();
}

console.log("### bundle: bytes after gzip\n\n| imports | bytes |\n| --- | ---: |");
for (const [label, size] of Object.entries({
  "`RowDecoder`, `schemaFromBytes`": bundleSize("{ RowDecoder, schemaFromBytes }", "schemer/rows"),
  "those and `schemaFromJSON`": bundleSize("{ RowDecoder, schemaFromBytes, schemaFromJSON }", "schemer/rows"),
  "those and `standardHooks`": bundleSize("*", "schemer/rows"),
  "`Schema`, `Decoder`": bundleSize("{ Schema, Decoder }"),
  "all of `schemer`": bundleSize("*"),
})) {
  console.log(`| ${label} | ${size.toLocaleString("en")} |`);
}
