/** Compares this library with JSON and three peers, and prints tables in Markdown. */

import { bundleSize } from "./bundle.js";
import { FORMATS } from "./formats.js";
import { dataSets, type DataSet, type Shape } from "./sets.js";

const ROUNDS = 15;
const RUNS_PER_ROUND = 8;

/** Peers make instances of their own classes, and protobufjs leaves out a field that is null. */
function isSame(got: unknown, wanted: unknown, shape: Shape): boolean {
  if (typeof shape === "string") return got === wanted;
  if ("optional" in shape) return wanted === null ? !got : isSame(got, wanted, shape.optional);
  const [ours, theirs] = [got, wanted] as Record<string, unknown>[];
  if ("fields" in shape)
    return Object.entries(shape.fields).every(([name, field]) => isSame(ours[name], theirs[name], field));
  return (
    ours.length === theirs.length && (wanted as unknown[]).every((item, index) => isSame(ours[index], item, shape.list))
  );
}

/** The mean of some runs, so that collecting their garbage counts. */
function milliseconds(work: () => unknown): number {
  const start = performance.now();
  for (let run = 0; run < RUNS_PER_ROUND; run++) work();
  return (performance.now() - start) / RUNS_PER_ROUND;
}

function measure({ name, shape, records }: DataSet): Record<"decode" | "encode", number[]> {
  const jobs = Object.entries(FORMATS).map(([format, make]) => {
    const codec = make(shape);
    const encoded = codec.encode(records) as never;
    if (!isSame(codec.decode(encoded), records, { list: shape }))
      throw new Error(`${format} did not give back ${name}`);
    return { decode: (): unknown => codec.decode(encoded), encode: (): unknown => codec.encode(records) };
  });
  const best = (job: "decode" | "encode"): number[] => {
    const rounds = Array.from({ length: ROUNDS }, () => jobs.map((each) => milliseconds(each[job])));
    return jobs.map((_, index) => Math.min(...rounds.map((round) => round[index])));
  };
  return { decode: best("decode"), encode: best("encode") };
}

const results = dataSets().map((set) => ({ name: set.name, ...measure(set) }));
const names = Object.keys(FORMATS);
for (const job of ["decode", "encode"] as const) {
  console.log(
    `### ${job}: times as fast as JSON\n\n| set | ${names.join(" | ")} |\n| --- |${" ---: |".repeat(names.length)}`,
  );
  for (const result of results) {
    const [json, ...others] = result[job];
    console.log(
      `| ${result.name} | ${json.toPrecision(3)} ms | ${others.map((time) => `${(json / time).toFixed(2)}×`).join(" | ")} |`,
    );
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
