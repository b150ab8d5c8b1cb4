/** Matching the names of fields, members and cases. */

import { fail, shown } from "../error.js";
import type { Part } from "../schema/model.js";

/** A name without letter case, `_` or `-`. Each letter is lowered alone, since a final sigma would differ. */
const folded = (name: string): string =>
  name.replace(/[^]/gu, (letter) => ("_-".includes(letter) ? "" : letter.toLowerCase()));

/** What each round compares: the name, then the aliases too, then all of those loosely. */
const ROUNDS: ((names: string[]) => string[])[] = [
  (names) => [names[0]],
  (names) => names,
  (names) => names.map(folded),
];

/** For each key, the first and the last of the parts that have it. */
function owners(parts: Part[], keysOf: (names: string[]) => string[], skipped?: Set<number>): Map<string, number[]> {
  const found = new Map<string, number[]>();
  parts.forEach(({ names }, position) => {
    if (skipped?.has(position)) return;
    for (const key of keysOf(names)) found.set(key, [found.get(key)?.[0] ?? position, position]);
  });
  return found;
}

/** For each of the reader's parts, the position of the writer's that it reads. It throws if that would be a guess. */
export function matchNames(written: Part[], wanted: Part[]): (number | undefined)[] {
  const sources = wanted.map((): number | undefined => undefined);
  const taken = new Set<number>();
  for (const keysOf of ROUNDS) {
    if (taken.size === wanted.length) break;
    const positions = owners(written, keysOf, taken);
    wanted.forEach(({ names }, index) => {
      if (sources[index] !== undefined) return;
      const candidates = keysOf(names).flatMap((key) => positions.get(key) ?? []);
      if (candidates.length === 0) return;
      const [first] = candidates;
      if (taken.has(first) || candidates.some((other) => other !== first)) {
        fail("Incompatible", `\`${shown(names[0])}\` and another name match equally well`);
      }
      taken.add((sources[index] = first));
    });
  }
  return sources;
}

/** A part's position, and the round in which it matched. */
export type Found = [position: number, round: number];

/** Finds parts by names that arrive as data. */
export function nameFinder(parts: Part[]): (name: string) => Found | undefined {
  const rounds = ROUNDS.map((keysOf) => owners(parts, keysOf));
  return (name) => {
    for (let round = 0; round < rounds.length; round++) {
      const found = rounds[round].get(ROUNDS[round]([name])[0]);
      if (!found) continue;
      return found[0] === found[1] ? [found[0], round] : fail("Incompatible", "two names match equally well");
    }
    return undefined;
  };
}
