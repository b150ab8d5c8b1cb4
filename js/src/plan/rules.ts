/** Choosing the rule for a pair of types, by the strict rules of resolution. A pair that has none throws. */

import { fail } from "../error.js";
import type { DecodeOptions } from "../options.js";
import { caseForType, customs, has, insideOption, LITERAL, meanings, onlySome } from "../schema/builtin.js";
import {
  fieldsOf,
  holdsData,
  isByte,
  isChoice,
  isNumber,
  plain,
  rangeOf,
  storedRange,
  takesNull,
  type Node,
  type Type,
} from "../schema/model.js";
import { caseByName, choice, intoCase, memberNames } from "./choices.js";
import { arrayForm, hooksOf, lengthCheck, mapForm, schemaOf } from "./forms.js";
import { fixedTextCheck, safeRange, toNumber } from "./numbers.js";
import { entries, keyed, object, unwrap, wrap } from "./objects.js";
import { chain, giveNull, refuseNull, type Convert, type Link, type Op } from "./steps.js";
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
  readonly isRoot: boolean;
  readonly link: (writer: Type, reader: Type, rules?: Rules, isLazy?: boolean) => Link;
  /** Plans both the tuple rule and the others. The op stands in until one of them is chosen. */
  dilemma(rules: Rules, ifBoth: Applies): Op;
}

export type Ruling = [op: Op, convert?: Convert | undefined];

export const hasSome = (node: Node): boolean => fieldsOf(node.bare).some(({ names }) => names.includes("some"));

export function ruleFor(pair: Pair, planning: Planning): Ruling {
  const { writer, reader } = pair;
  const [from, to] = [writer.node, reader.node];
  const { extensions } = planning.options;
  // A step that passes the same reader on leaves its hooks to the next.
  const withHooks = ([op, convert]: Ruling, stop?: Node): Ruling => [
    op,
    chain(convert, hooksOf(to, planning.options, stop)),
  ];
  const [written, wanted] = [meanings(from), meanings(to)];
  const lackedBy = (others: Node[]) => (custom: Node) => others.every(({ uuid }) => uuid !== custom.uuid);
  const [ours, theirs] = [written.find(lackedBy(wanted)), wanted.find(lackedBy(written))];
  if (!extensions && written.length + wanted.length < customs(from).length + customs(to).length) {
    fail("Unsupported", "only a Decoder reads this type");
  }
  const inferred = extensions?.inferredRule(pair, planning, !(ours && theirs));
  if (inferred) return inferred;
  if (ours && theirs) fail("Incompatible", `the custom type ${ours.uuid} cannot be read as ${theirs.uuid}`);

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
    const onNull = takesNull(reader) ? giveNull : refuseNull;
    return isToVariant ? withHooks([{ kind: "variant", content, onNull }]) : [{ kind: "variant", content, onNull }];
  }
  const some = hasSome(to) ? undefined : insideOption(from);
  // Inside a value, the `some` around a variant is only how an option of one is stored.
  if (isToVariant && (planning.isRoot || some?.node.bare.kind !== "variant")) {
    const own = plain(from);
    return withHooks([{ kind: "inner", link: planning.link(own, own) }, extensions?.typed(own, planning.options)]);
  }
  if (some) return unwrap(from.bare, planning.link(some, reader));
  if (insideOption(to) && !hasSome(from)) return withHooks(wrap(plain(from), to.bare, planning));
  const byKind = ruleByKind(from, to, planning);
  if (byKind) return withHooks(byKind);
  return extensions?.byContent(from, reader, planning) ?? withHooks(scalarRule(from, to, planning));
}

/** The rules between types that have parts. */
function ruleByKind(from: Node, to: Node, planning: Planning): Ruling | undefined {
  const [written, wanted] = [from.bare, to.bare];
  const keyKind = (map: Node): string => map.parts[0].node.bare.kind;
  const inner = (index: number): Link => planning.link(written.parts[index], wanted.parts[index]);
  if (isChoice(written) && isChoice(wanted)) return choice(written, to, planning);
  switch (`${written.kind} ${wanted.kind}`) {
    case "object object":
      return object(written, wanted, planning);
    case "object map":
      return keyKind(wanted) === "string" ? entries(written, wanted, planning) : undefined;
    case "map object": {
      const hasNames = /^(string|variant)$/.test(keyKind(written)) && !written.parts[0].nullable;
      return hasNames ? keyed(written, wanted, planning) : undefined;
    }
    case "map map":
      return [{ kind: "map", key: inner(0), value: inner(1) }, mapForm(wanted, planning.options)];
    case "array array": {
      const length = wanted.length ?? written.length;
      if ((written.length ?? length) !== length) {
        fail("Incompatible", `an array of ${written.length} cannot be read as an array of ${length}`);
      }
      if (written.layout === "columns" && !planning.options.extensions)
        fail("Unsupported", "only a Decoder reads this type");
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
