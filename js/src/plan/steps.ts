/** A plan is a graph of steps. Each reads one of the writer's types as one of the reader's. */

import { fail, type ErrorKind } from "../error.js";
import type { Column } from "../read/column.js";
import type { Node, Type } from "../schema/model.js";
import type { Place } from "../wire/forms.js";
import type { Reader } from "../wire/reader.js";

export type Convert<From = unknown> = (value: From) => unknown;

/** One use of a step. It deals with the writer's null, which a step never sees. */
export interface Link {
  readonly writer: Type;
  readonly step: Step;
  readonly onNull: () => unknown;
}

/** One field of the object that is built. */
export interface Target {
  readonly name: string;
  /** Whether objects inherit a property of this name. */
  readonly isInherited: boolean;
  /** The index of the value that it takes, or -1. */
  readonly source: number;
  /** Gives its value if it has no source, or the source is absent. */
  readonly fill: () => unknown;
  /** For a key that may be absent: gives the key's value, or `undefined`. */
  readonly present: Convert | undefined;
}

export interface Case {
  /** Without one, the data is skipped. */
  readonly link?: Link;
  readonly build: Convert;
}

export type Op =
  /** For an integer, `range` has the values that the step gives as they are. */
  | { kind: "leaf"; range?: [number, number] }
  /** `isBytes` means that the bytes need only be copied. */
  | { kind: "array"; element: Link; isBytes: boolean }
  /** It gives a list of each key and then its value. */
  | { kind: "map"; key: Link; value: Link }
  /** A map as an object. `assign` says which key each of the `links` takes. */
  | {
      kind: "keyed";
      key: Link;
      names: string[];
      links: Link[];
      assign(keys: unknown[]): (number | undefined)[];
      build: Convert<unknown[]>;
    }
  /** An object, with a link for each field that is not skipped. It has `targets` if an object is built. */
  | { kind: "record"; links: (Link | undefined)[]; build: Convert<unknown[]>; targets?: Target[] }
  | { kind: "choice"; cases: Case[] }
  /** The same bytes, by another step. */
  | { kind: "inner"; link: Link }
  /** `content` gives the way to read what follows the schema, or nothing for a null. */
  | { kind: "variant"; content(input: Reader): Link | undefined; onNull: () => unknown }
  | { kind: "refusal"; errorKind: ErrorKind; reason: string };

export interface Step {
  /** The writer's type, inside its custom types. */
  readonly node: Node;
  op: Op;
  /** Applied to what the op gives. */
  convert: Convert | undefined;
  /** Whether a refusal fails only the values that meet it. */
  readonly isLazy: boolean;
  row: (input: Reader, place: Place) => unknown;
  /** `index` counts only the column's rows that are not null. */
  cell: (column: Column, index: number) => unknown;
}

/** The links to the parts of a value, each with its step in an error's path. */
export function linksOf({ op, node }: Step): [Link | undefined, (string | number)?][] {
  if (op.kind === "array") return [[op.element, -1]];
  if (op.kind === "map") return [op.key, op.value].map((link) => [link, -1]);
  if (op.kind === "inner") return [[op.link]];
  if (op.kind === "keyed") return op.links.map((link, index) => [link, op.names[index]]);
  const links = op.kind === "record" ? op.links : op.kind === "choice" ? op.cases.map(({ link }) => link) : [];
  return links.map((link, index) => [link, node.parts[index].names[0]]);
}

export const refuseNull = (): never => fail("UnexpectedNull", "null where a value is required");
export const giveNull = (): null => null;

/** Applies `first` and then `second`, either of which may be missing. */
export function chain(first: Convert | undefined, second: Convert | undefined): Convert | undefined {
  return first && second ? (value): unknown => second(first(value)) : (first ?? second);
}
