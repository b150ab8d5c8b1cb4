/** Times the format that its argument names, on every set, and prints the milliseconds as JSON. */

import { FORMATS } from "./formats.js";
import { dataSets, type Shape } from "./sets.js";

export type Times = Record<string, Record<"decode" | "encode", number>>;

const ROUNDS = 8;
const RUNS_PER_ROUND = 10;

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

const best = (work: () => unknown): number => Math.min(...Array.from({ length: ROUNDS }, () => milliseconds(work)));

const format = process.argv[2];
const times: Times = {};
for (const { name, shape, records } of dataSets()) {
  const codec = FORMATS[format](shape);
  const encoded = codec.encode(records) as never;
  if (!isSame(codec.decode(encoded), records, { list: shape })) throw new Error(`${format} did not give back ${name}`);
  times[name] = { decode: best(() => codec.decode(encoded)), encode: best(() => codec.encode(records)) };
}
console.log(JSON.stringify(times));
