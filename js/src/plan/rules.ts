/** Choosing the rule for a pair of types, by the strict rules of resolution. A pair that has none throws. */

import { fail } from "../error.js";
import type { DecodeOptions } from "../options.js";
import {
  caseForType,
  has,
  insideOption,
  LITERAL,
  mayBeAbsent,
  meanings,
  NUMERAL,
  onlySome,
  UNTAGGED,
  wrappedType,
} from "../schema/builtin.js";
import {
  fieldsOf,
  holdsData,
  isByte,
  isChoice,
  isNumber,
  plain,
  storedRange,
  rangeOf,
  takesNull,
  type Node,
  type Type,
} from "../schema/model.js";
import { Numeral, Typed } from "../values.js";
import { byContent, caseByName, choice, intoCase, memberNames } from "./choices.js";
import { arrayForm, hooksOf, lengthCheck, mapForm, schemaOf } from "./forms.js";
import { fixedTextCheck, inexact, numeralInteger, numeralValue, safeRange, toNumber } from "./numbers.js";
import { entries, keyed, object, unwrap, wrap } from "./objects.js";
import { chain, type Convert, type Link, type Op } from "./steps.js";
import { applies, firstOfTuple, pastSharedCustoms, type Applies } from "./tuples.js";
import type { VariantPlans } from "./variants.js";

/** Which rules a step may use. The two sides of a dilemma are "others" and one of the tuple's. */
export type Rules = "all" | "others" | "into tuple" | "out of tuple" | "unwrap";

export interface Pair {
  /** It is nullable only if a null could go into a field of the reader's. Otherwise the link deals with that. */
  readonly writer: Type;
  readonly reader: Type;
  readonly isLazy: boolean;
  readonly rules: Rules;
}

/** What a rule may ask of the planner. */
export interface Planning {
  readonly options: DecodeOptions;
  readonly variants: VariantPlans;
  link(writer: Type, reader: Type, rules?: Rules, isLazy?: boolean): Link;
  /** Plans both the tuple rule and the others. The op stands in until one of them is chosen. */
  dilemma(rules: Rules, ifBoth: Applies): Op;
}

export type Ruling = [op: Op, convert?: Convert | undefined];

const hasSome = (node: Node): boolean => fieldsOf(node.bare).some(({ names }) => names.includes("some"));
const isFreeText = ({ node: { bare } }: Type): boolean => bare.kind === "string" && bare.length === undefined;

/** Whether the reader is a key that may be absent or null, and takes the writer's whole value for that key's. */
export function goesIntoWrapper(from: Node, to: Node): boolean {
  const inner = wrappedType(to);
  return inner !== undefined && !wrappedType(from) && !(insideOption(from) && !hasSome(inner.node));
}

export function ruleFor(pair: Pair, planning: Planning): Ruling {
  const { writer, reader } = pair;
  const [from, to] = [writer.node, reader.node];
  const withHooks = ([op, convert]: Ruling, stop?: Node): Ruling => [
    op,
    chain(convert, hooksOf(to, planning.options, stop)),
  ];

  // A step that passes the same reader on leaves its hooks to the next.
  const key = wrappedType(from);
  if (key && (pair.rules === "unwrap" || !(to.bare.kind === "variant" || insideOption(to)))) {
    return unwrap(from.bare, planning.link(key, reader));
  }
  if (goesIntoWrapper(from, to)) return withHooks(wrap(writer, to.bare, planning));

  const [written, wanted] = [meanings(from), meanings(to)];
  const lackedBy = (others: Node[]) => (custom: Node) => others.every(({ uuid }) => uuid !== custom.uuid);
  const [ours, theirs] = [written.find(lackedBy(wanted)), wanted.find(lackedBy(written))];
  if (ours && theirs) fail("Incompatible", `the custom type ${ours.uuid} cannot be read as ${theirs.uuid}`);

  const forJSON = jsonRule(from, to, planning);
  if (forJSON) return withHooks(forJSON);
  const isKeyed = from.bare.kind === "map" && !from.bare.parts[0].nullable && to.bare.kind === "object";
  if (isKeyed && !pair.isLazy && to.bare.parts.some(mayBeAbsent)) {
    // The map's type of value need not resolve to that of a key which it never has.
    const [text, value] = from.bare.parts;
    const isPooled = isFreeText(text) && value.node.bare.kind !== "variant";
    if (isPooled) return [{ kind: "inner", link: planning.link(plain(from), reader, "all", true) }];
  }

  let { rules } = pair;
  if (rules === "all" && from !== to && !has(from, LITERAL) && !has(to, LITERAL)) {
    const into = applies(to, from, true);
    const verdict = into === "no" ? applies(from, to, false) : into;
    if (verdict !== "no") rules = into === "no" ? "out of tuple" : "into tuple";
    if (verdict !== "no" && verdict !== "yes") return [planning.dilemma(rules, verdict)];
    // In `Option<Newtype(Option<T>)>`, the inner null belongs in the tuple that the newtype became.
    const some = verdict === "no" ? onlySome(from.bare) : undefined;
    if (some && firstOfTuple(to)?.nullable && applies(to, some.node, true) === "yes") {
      return unwrap(from.bare, planning.link(some, plain(to)));
    }
  }
  if (rules === "into tuple")
    return withHooks(wrap({ ...writer, node: pastSharedCustoms(from, to) }, to.bare, planning));
  if (rules === "out of tuple") {
    const node = pastSharedCustoms(to, from);
    return withHooks(unwrap(from.bare, planning.link(from.bare.parts[0], { ...reader, node })), node);
  }

  const isToVariant = to.bare.kind === "variant";
  if (from.bare.kind === "variant") {
    const content = planning.variants.content(isToVariant ? undefined : reader, pair.isLazy);
    const onNull = (): null => (takesNull(reader) ? null : fail("UnexpectedNull", "null where a value is required"));
    return isToVariant ? withHooks([{ kind: "variant", content, onNull }]) : [{ kind: "variant", content, onNull }];
  }
  const some = hasSome(to) ? undefined : insideOption(from);
  if (isToVariant && some?.node.bare.kind !== "variant") {
    const schema = schemaOf(plain(from), planning.options);
    const toTyped =
      planning.options.variants === "typed" ? (value: unknown): Typed => new Typed(schema, value) : undefined;
    return withHooks([{ kind: "inner", link: planning.link(schema.root, schema.root) }, toTyped]);
  }
  if (some) return unwrap(from.bare, planning.link(some, reader));
  if (insideOption(to) && !hasSome(from)) return withHooks(wrap(plain(from), to.bare, planning));
  const byKind = ruleByKind(from, to, planning, pair.isLazy);
  if (byKind) return withHooks(byKind);
  if (has(from, UNTAGGED)) return byContent(from.bare, reader, planning);
  return withHooks(scalarRule(from, to, planning));
}

/** The rules that the built-in types of inferred schemas add. */
function jsonRule(from: Node, to: Node, planning: Planning): Ruling | undefined {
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
    return entries(written, wanted, planning, true);
  }
  return undefined;
}

/** The rules between types that have parts. */
function ruleByKind(from: Node, to: Node, planning: Planning, isLazy: boolean): Ruling | undefined {
  const [written, wanted] = [from.bare, to.bare];
  const keyKind = (map: Node): string => map.parts[0].node.bare.kind;
  const inner = (index: number): Link => planning.link(written.parts[index], wanted.parts[index]);
  if (isChoice(written) && isChoice(wanted)) return choice(written, to, planning);
  switch (`${written.kind} ${wanted.kind}`) {
    case "object object":
      return object(written, wanted, planning, isLazy);
    case "object map":
      return keyKind(wanted) === "string" ? entries(written, wanted, planning, false) : undefined;
    case "map object": {
      const hasNames = /^(string|variant)$/.test(keyKind(written)) && !written.parts[0].nullable;
      return hasNames ? keyed(written, wanted, planning) : undefined;
    }
    case "map map":
      return [{ kind: "map", key: inner(0), value: inner(1) }, mapForm(wanted)];
    case "array array": {
      const length = wanted.length ?? written.length;
      if ((written.length ?? length) !== length) {
        fail("Incompatible", `an array of ${written.length} cannot be read as an array of ${length}`);
      }
      if (written.layout === "columns" && !planning.options.extensions)
        fail("Unsupported", "only a Decoder reads columns");
      const isBytes = isByte(written.parts[0]) && isByte(wanted.parts[0]);
      return [{ kind: "array", element: inner(0), isBytes }, isBytes ? lengthCheck(wanted.length) : arrayForm(wanted)];
    }
    default:
      return undefined;
  }
}

function scalarRule(from: Node, to: Node, planning: Planning): Ruling {
  const { options } = planning;
  const [written, wanted] = [from.bare, to.bare];
  const { kind } = written;
  if (wanted.kind === "union") {
    // A string may be the name of a case.
    const takesNames = wanted.parts.some((part) => !holdsData(part) && part !== wanted.fallback);
    const ruling = takesNames && caseForType(from) === "string" ? undefined : intoCase(from, to, planning);
    if (ruling) return ruling;
  }
  if (kind === "string" && isChoice(wanted) && (wanted.kind === "enum" || !wanted.parts.every(holdsData))) {
    return [{ kind: "leaf" }, caseByName(to)];
  }
  if (wanted.kind === "string" && kind === "enum") return [memberNames(written), fixedTextCheck(wanted.length)];
  if (wanted.kind === "string" && kind === "string") {
    return [{ kind: "leaf" }, written.length === wanted.length ? undefined : fixedTextCheck(wanted.length)];
  }
  if (kind === "int" && wanted.kind === "int" && options.integers !== "bigint") {
    const [[least, greatest], [min, max]] = [storedRange(written), rangeOf(wanted)];
    if (min <= least && greatest <= max) return [{ kind: "leaf" }];
    return [{ kind: "leaf", range: to === wanted ? safeRange(wanted) : undefined }, toNumber(wanted, options)];
  }
  if (kind === "schema" && wanted.kind === kind) return [{ kind: "leaf" }, (root) => schemaOf(root as Type, options)];
  if (kind === wanted.kind && kind !== "int" && written.bits <= wanted.bits) return [{ kind: "leaf" }];
  if (isNumber(written) && isNumber(wanted)) return [{ kind: "leaf" }, toNumber(wanted, options)];
  fail("Incompatible", `the type ${kind} cannot be read as ${wanted.kind}`);
}
