/** The data sets, each with one description of its records from which every format's schema is made. */

import { readFileSync } from "node:fs";
import { join } from "node:path";

export type Shape =
  "string" | "int" | "long" | "double" | { list: Shape } | { optional: Shape } | { fields: Record<string, Shape> };

export interface DataSet {
  name: string;
  shape: Shape;
  records: unknown[];
}

/** The narrowest shape that holds all these values. */
function shapeOf(values: unknown[]): Shape {
  if (values.includes(null)) return { optional: shapeOf(values.filter((value) => value !== null)) };
  const [first] = values;
  if (typeof first === "string") return "string";
  if (Array.isArray(first)) return { list: shapeOf(values.flat()) };
  if (typeof first === "number") {
    return values.every((value) => value === ((value as number) | 0))
      ? "int"
      : values.every(Number.isSafeInteger)
        ? "long"
        : "double";
  }
  const column = (name: string): unknown[] => values.map((value) => (value as Record<string, unknown>)[name]);
  return { fields: Object.fromEntries(Object.keys(first as object).map((name) => [name, shapeOf(column(name))])) };
}

/** Lines of an access log, the same in every run. A few clients and pages make most of them, and some text is not ASCII. */
function logs(count: number): unknown[] {
  let state = 1;
  const random = (): number => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const below = (limit: number): number => Math.floor(random() * limit);
  const popular = <T>(choices: T[]): T => choices[Math.floor(random() ** 3 * choices.length)];
  const words = "search cart login feed orders users docs pricing blog help images café teams billing status".split(
    " ",
  );
  const clients = Array.from({ length: 3000 }, () => ({
    address: Array.from({ length: 4 }, () => 1 + below(223)).join("."),
    user: random() < 0.3 ? below(36 ** (4 + below(6))).toString(36) : "-",
    agent: `${popular(["Chrome", "Mobile Safari", "Firefox", "Edge", "curl"])}/${130 + below(8)}.${below(4)}`,
  }));
  let time = 1_750_000_000_000;
  return Array.from({ length: count }, () => {
    const { address, user, agent } = popular(clients);
    const word = popular(words);
    return {
      address,
      user,
      time: (time += below(200)),
      method: popular(["GET", "GET", "GET", "POST", "PUT", "DELETE"]),
      path: [`/${word}`, `/static/${word}.js`, `/api/v2/${word}/${below(1_000_000)}`][below(3)],
      status: popular([200, 200, 200, 304, 404, 302, 500]),
      bytes: Math.floor(200 * 1000 ** random()),
      micros: Math.floor(500 * 200 ** random()),
      agent,
    };
  });
}

/** The real ones are in the directory that `SCHEMER_DATA` names, and are left out without it. */
export function dataSets(): DataSet[] {
  const directory = process.env.SCHEMER_DATA;
  const sets: Record<string, unknown[]> = {};
  if (directory) {
    const load = (name: string): unknown => JSON.parse(readFileSync(join(directory, name), "utf8"));
    sets.flights = load("flights-20k.json") as unknown[];
    sets.earthquakes = (load("earthquakes.json") as { features: unknown[] }).features;
  }
  // Through JSON, so that its strings are flat and its objects as a parser makes them, like the others'.
  sets.logs = JSON.parse(JSON.stringify(logs(10_000))) as unknown[];
  return Object.entries(sets).map(([name, records]) => ({ name, shape: shapeOf(records), records }));
}
