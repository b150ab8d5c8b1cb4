/** The rules in which an object is read or built. */

import { fail, SchemerError, within } from "../error.js";
import { Node, plain, seal, type Part, type Type } from "../schema/model.js";
import { filler, hooksOf, lacking, mapForm, objectForm, target } from "./forms.js";
import { matchNames, nameFinder, type Found } from "./names.js";
import { fixedTextCheck } from "./numbers.js";
import type { Planning, Ruling } from "./rules.js";
import type { Link, Target } from "./steps.js";
import { firstOfTuple } from "./tuples.js";

function targetsOf(wanted: Node, sources: (number | undefined)[], { options }: Planning): Target[] {
  return wanted.parts.map((field, index) => {
    if (sources[index] === undefined && !field.nullable && !field.makeDefault) lacking(field);
    return target(field, sources[index] ?? -1, filler(field, options), options);
  });
}

/** Gives the link for one of the writer's fields. A link that gives `undefined` says that the key is absent. */
export type Linker = (field: Part, reader: Type) => Link;

export function object(written: Node, wanted: Node, planning: Planning, linkOf: Linker = planning.link): Ruling {
  const sources = matchNames(written.parts, wanted.parts);
  const targets = targetsOf(wanted, sources, planning);
  const links = written.parts.map((): Link | undefined => undefined);
  sources.forEach((source, index) => {
    if (source !== undefined) links[source] = linkOf(written.parts[source], wanted.parts[index]);
  });
  return [{ kind: "record", links, targets, build: objectForm(targets) }];
}

/** An object whose first field takes the writer's whole value. */
export function wrap(writer: Type, wanted: Node, planning: Planning): Ruling {
  const build = objectForm(targetsOf(wanted, [0], planning));
  return [{ kind: "inner", link: planning.link(writer, wanted.parts[0]) }, (value) => build([value])];
}

/** An object that is read as its first field. */
export function unwrap(written: Node, first: Link): Ruling {
  const links = written.parts.map((_, index) => (index === 0 ? first : undefined));
  return [{ kind: "record", links, build: (values) => values[0] }];
}

/** An object that is read as a map. */
export function entries(written: Node, wanted: Node, planning: Planning, linkOf: Linker = planning.link): Ruling {
  const [key, value] = wanted.parts;
  const names = written.parts.map((field) => field.names[0]);
  const check = fixedTextCheck(key.node.bare.length);
  if (check) names.forEach(check);
  const links = written.parts.map((field) => linkOf(field, value));
  const keyOf = hooksOf(key.node, planning.options) ?? String;
  const build = (values: unknown[]): unknown[] =>
    values.flatMap((item, index) => (item === undefined ? [] : [keyOf(names[index]), item]));
  return [{ kind: "record", links, build }, mapForm(wanted, planning.options)];
}

let anyText: Type | undefined;

/** A map that is read as an object. */
export function keyed(written: Node, wanted: Node, planning: Planning): Ruling {
  if (!anyText) seal([(anyText = plain(Object.assign(new Node(), { kind: "string" }))).node]);
  const [key, value] = written.parts;
  const find = nameFinder(wanted.parts);
  const assign = (keys: unknown[]): (number | undefined)[] => {
    const best = wanted.parts.map((): [...Found, isTied?: boolean] | undefined => undefined);
    keys.forEach((name, nth) => {
      const [position, round] = find(name as string) ?? [-1, 0];
      const held = best[position];
      if (position >= 0 && (!held || round < held[1])) best[position] = [nth, round];
      else if (held?.[1] === round) held[2] = true;
    });
    const tie = best.find((found) => found?.[2]);
    if (tie) throw within(new SchemerError("DuplicateKey", "two keys name one field"), tie[0]);
    // Such a map was more likely a newtype's content, and all of it would be lost.
    if (keys.length > 0 && !best.some(Boolean) && firstOfTuple(wanted)) {
      fail("Incompatible", "no key of the map names a field of the tuple");
    }
    return best.map((found) => found?.[0]);
  };
  const names = wanted.parts.map((field) => field.names[0]);
  const links = wanted.parts.map((field) => planning.link(value, field));
  const build = objectForm(targetsOf(wanted, [...links.keys()], planning));
  return [{ kind: "keyed", key: planning.link(plain(key.node.bare), anyText), names, links, assign, build }];
}
