/** The rules in which an enum or a union is read or built. */

import { fail, SchemerError, within } from "../error.js";
import { caseForType } from "../schema/builtin.js";
import { holdsData, plain, UNIT, type Node, type Part, type Type } from "../schema/model.js";
import { caseForm } from "./forms.js";
import { matchNames, nameFinder } from "./names.js";
import type { Planning, Ruling } from "./rules.js";
import type { Case, Convert, Op } from "./steps.js";

export const dataOf = (part: Part): Type => (holdsData(part) ? part : plain(UNIT));

export function choice(written: Node, to: Node, planning: Planning): Ruling {
  const { parts, fallback } = to.bare;
  const cases = written.parts.map(({ names }): Case => {
    const refuse = (): never => {
      throw within(new SchemerError("UnknownCase", "the reader has no such case"), names[0]);
    };
    return { build: fallback ? caseForm(to, fallback) : refuse };
  });
  matchNames(written.parts, parts).forEach((source, index) => {
    if (source === undefined) return;
    const [from, wanted] = [written.parts[source], parts[index]];
    const link = holdsData(from) || holdsData(wanted) ? planning.link(dataOf(from), dataOf(wanted)) : undefined;
    cases[source] = { link, build: caseForm(to, wanted) };
  });
  return [{ kind: "choice", cases }];
}

export function memberNames({ parts }: Node): Op {
  return { kind: "choice", cases: parts.map(({ names }) => ({ build: () => names[0] })) };
}

/** Takes a string for the name of a case. */
export function caseByName(to: Node): Convert {
  const { parts, fallback } = to.bare;
  const find = nameFinder(parts);
  const builds = new Map(parts.map((part) => [part, caseForm(to, part)]));
  return (name) => {
    const found = find(name as string);
    const part = (found ? parts[found[0]] : fallback) ?? fail("UnknownCase", "the reader has no such member");
    return holdsData(part) ? fail("Incompatible", "the string names a case that holds data") : builds.get(part)?.(null);
  };
}

/** A value as the case that is named for its kind, if there is one. */
export function intoCase(from: Node, to: Node, planning: Planning): Ruling | undefined {
  const { parts } = to.bare;
  let part: Part | undefined;
  try {
    part = parts[nameFinder(parts)(caseForType(from) ?? "")?.[0] ?? -1];
  } catch {
    // Two cases are named alike, so neither takes the value.
  }
  if (!caseForType(from) || !part || !holdsData(part)) return undefined;
  return [{ kind: "inner", link: planning.link(plain(from), part) }, caseForm(to, part)];
}
