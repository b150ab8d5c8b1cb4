/** What the built-in types of inferred schemas add to resolution, and to the forms of values. */

import type { DecodeOptions } from "../options.js";
import { has, insideOption, isBuiltin, mayBeAbsent, NUMERAL, UNTAGGED, wrappedType } from "../schema/builtin.js";
import { fieldsOf, isNumber, plain, type Node, type Part, type Type } from "../schema/model.js";
import { Numeral, type Fields } from "../values.js";
import { dataOf, intoCase } from "./choices.js";
import { hooksOf } from "./forms.js";
import { inexact, toNumber } from "./numbers.js";
import { numeralInteger, numeralValue } from "./numerals.js";
import { entries, object, unwrap, wrap } from "./objects.js";
import { hasSome, type Pair, type Planning, type Ruling } from "./rules.js";
import { chain, type Case, type Convert, type Link } from "./steps.js";

const isFreeText = ({ node: { bare } }: Type): boolean => bare.kind === "string" && bare.length === undefined;

/** Whether the reader is a key that may be absent or null, and takes the writer's whole value for that key's. */
function goesIntoWrapper(from: Node, to: Node): boolean {
  const inner = wrappedType(to);
  return inner !== undefined && !wrappedType(from) && !(insideOption(from) && !hasSome(inner.node));
}

/** Whether the writer's null is a value, which the reader must not take for an absent key. */
export function wrapsNull(from: Type, to: Type): boolean {
  return from.nullable && goesIntoWrapper(from.node, to.node) && !mayBeAbsent(from);
}

/** `customsAgree` is false if each side has a custom type that the other lacks. */
export function inferredRule(
  { writer, reader, rules, isLazy }: Pair,
  planning: Planning,
  customsAgree: boolean,
): Ruling | undefined {
  const [from, to] = [writer.node, reader.node];
  const key = wrappedType(from);
  if (key && (rules === "unwrap" || !(to.bare.kind === "variant" || insideOption(to)))) {
    return unwrap(from.bare, planning.link(key, reader));
  }
  const ruling = goesIntoWrapper(from, to)
    ? wrap(writer, to.bare, planning)
    : customsAgree && valueRule(from, to, planning, isLazy);
  if (ruling) return [ruling[0], chain(ruling[1], hooksOf(to, planning.options))];
  if (!customsAgree || isLazy || from.bare.kind !== "map" || !fieldsOf(to.bare).some(mayBeAbsent)) return undefined;
  // The map's type of value need not resolve to that of a key which it never has.
  const [text, value] = from.bare.parts;
  const isPooled = !text.nullable && isFreeText(text) && value.node.bare.kind !== "variant";
  return isPooled ? [{ kind: "inner", link: planning.link(plain(from), reader, "all", true) }] : undefined;
}

/** The link for a field whose null may mean that its key is absent, which then gives `undefined`. */
function keyLink(field: Part, reader: Type, planning: Planning): Link {
  return mayBeAbsent(field)
    ? { ...planning.link(field, reader, "unwrap"), onNull: () => undefined }
    : planning.link(field, reader);
}

function valueRule(from: Node, to: Node, planning: Planning, isLazy: boolean): Ruling | undefined {
  const [written, wanted] = [from.bare, to.bare];
  if (has(to, UNTAGGED) && !insideOption(from)) return intoCase(from, to, planning);
  if ((written.kind === "int" || written.kind === "float") && has(to, NUMERAL)) {
    const spelt = (number: unknown): string => (Object.is(number, -0) ? "-0" : (number as number).toExponential());
    return [{ kind: "leaf" }, written.kind === "int" ? String : spelt];
  }
  if (isNumber(wanted) && has(from, NUMERAL)) {
    const parse = (text: unknown): unknown => {
      const value = wanted.kind === "int" ? numeralInteger(text as string) : numeralValue(text as string, {});
      return value instanceof Numeral ? inexact() : value;
    };
    return [{ kind: "leaf" }, chain(parse, toNumber(wanted, planning.options))];
  }
  if (wanted.kind === "map" && isFreeText(wanted.parts[0]) && fieldsOf(written).some(mayBeAbsent)) {
    return entries(written, wanted, planning, (field, value) => keyLink(field, value, planning));
  }
  // Read by its content, an object has just the keys that are present, so a default stands in for an absent one.
  if (
    isLazy &&
    wanted.kind === "object" &&
    !insideOption(to) &&
    !insideOption(from) &&
    fieldsOf(written).some(mayBeAbsent)
  ) {
    return object(written, wanted, planning, (field, own) =>
      mayBeAbsent(own) ? planning.link(field, own) : keyLink(field, own, planning),
    );
  }
  return undefined;
}

/** An untagged union as any other type. Each value is resolved as it is read. */
export function byContent(from: Node, reader: Type, planning: Planning): Ruling | undefined {
  const read = (part: Part): Case => ({
    link: planning.link(dataOf(part), reader, "all", true),
    build: (data) => data,
  });
  return has(from, UNTAGGED) ? [{ kind: "choice", cases: from.bare.parts.map(read) }] : undefined;
}

export function numeral(custom: Node, options: DecodeOptions): Convert | undefined {
  return isBuiltin(custom, NUMERAL) ? (text): unknown => numeralValue(text as string, options) : undefined;
}

/** For a key that may be absent: gives the key's value, or `undefined`. */
export function present(field: Part): Convert | undefined {
  if (!mayBeAbsent(field)) return undefined;
  const isWrapped = wrappedType(field.node) !== undefined;
  return (value) => (value === null ? undefined : isWrapped ? ((value as Fields).some ?? null) : value);
}
