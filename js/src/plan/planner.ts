/** Builds a plan. It works from a list, since schemas can chain to any depth. */

import { SchemerError, within } from "../error.js";
import { exceeded, maxAllocation, NO_LIMITS_SET } from "../limits.js";
import type { DecodeOptions } from "../options.js";
import { attachRow } from "../read/rows.js";
import { takesNull, type Type } from "../schema/model.js";
import { ruleFor, type Pair, type Planning, type Rules } from "./rules.js";
import { giveNull, linksOf, refuseNull, type Link, type Op, type Step } from "./steps.js";
import { firstOfTuple, type Applies } from "./tuples.js";
import { VariantPlans } from "./variants.js";

/** About the memory that one step, field or case of a plan takes. */
const PART_SIZE = 256;
/** A tight allocation limit is meant for the data, and must not refuse an ordinary schema. */
const FREE_PARTS = 4096;

export interface Plan {
  root: Link;
  steps: Step[];
  /** About the memory that it takes. */
  size: number;
}

interface Dilemma {
  byOther: Step;
  byTuple: Step;
  ifBoth: Applies;
}

const refusal = (reason: string): Op => ({ kind: "refusal", errorKind: "Incompatible", reason });

/** Throws if the two do not resolve. `shared` is that of the plan whose variant this one is for. */
export function plan(writer: Type, reader: Type, options: DecodeOptions, isLazy = false, shared?: VariantPlans): Plan {
  const pairs = new Map<Step, Pair>();
  const known = new Map<string, Step>();
  const dilemmas = new Map<Step, Dilemma>();
  const variants: VariantPlans =
    shared ?? new VariantPlans(options, (from, to, lazy) => plan(from, to, options, lazy, variants));

  const stepFor = (pair: Pair): Step => {
    const id = [
      pair.writer.node.id,
      pair.writer.nullable,
      pair.reader.node.id,
      pair.reader.nullable,
      pair.isLazy,
      pair.rules,
    ].join();
    let step = known.get(id);
    if (!step) {
      const node = pair.writer.node.bare;
      step = { node, op: refusal(""), convert: undefined, isLazy: pair.isLazy, row: giveNull, cell: giveNull };
      known.set(id, step);
      pairs.set(step, pair);
    }
    return step;
  };

  const link = (from: Type, to: Type, lazy: boolean, rules: Rules = "all"): Link => {
    const wrapsNull = options.extensions?.wrapsNull(from, to) ?? false;
    const nullable = wrapsNull || (from.nullable && !to.nullable && firstOfTuple(to.node) !== undefined);
    const step = stepFor({ writer: { node: from.node, nullable }, reader: to, isLazy: lazy, rules });
    const intoField = (): unknown => {
      const { op, convert } = step;
      const wraps = op.kind === "inner" && op.link.writer.nullable && convert;
      return wraps ? convert(op.link.onNull()) : refuseNull();
    };
    return { writer: from, step, onNull: takesNull(to) && !wrapsNull ? giveNull : intoField };
  };

  const root = link(writer, reader, isLazy);
  let parts = 0;
  for (const [step, pair] of pairs) {
    parts += 1 + step.node.parts.length + pair.reader.node.bare.parts.length;
    if ((parts - FREE_PARTS) * PART_SIZE > maxAllocation(options.limits ?? NO_LIMITS_SET, 0)) exceeded("allocation");
    const dilemma = (rules: Rules, ifBoth: Applies): Op => {
      dilemmas.set(step, {
        byOther: stepFor({ ...pair, rules: "others" }),
        byTuple: stepFor({ ...pair, rules }),
        ifBoth,
      });
      return { kind: "leaf" };
    };
    const planning: Planning = {
      options,
      variants,
      dilemma,
      isRoot: step === root.step,
      link: (from, to, rules, lazy = pair.isLazy) => link(from, to, lazy, rules),
    };
    try {
      [step.op, step.convert] = ruleFor(pair, planning);
    } catch (error) {
      if (!(error instanceof SchemerError)) throw within(error);
      step.op = { kind: "refusal", errorKind: error.kind, reason: error.reason };
    }
  }

  const steps = [...pairs.keys()];
  if (dilemmas.size > 0) settle(steps, dilemmas);
  refuseEndlessWrapping(steps);
  checkUsable(root.step);
  for (const step of steps) {
    attachRow(step, options);
    options.extensions?.attachCell(step);
  }
  return { root, steps, size: parts * PART_SIZE };
}

/** Gives each dilemma's step the rule that resolves. */
function settle(steps: Step[], dilemmas: Map<Step, Dilemma>): void {
  const parents = new Map(steps.map((step): [Step, Step[]] => [step, []]));
  for (const step of steps) {
    const dilemma = dilemmas.get(step);
    const children = dilemma ? [dilemma.byOther, dilemma.byTuple] : linksOf(step).map(([link]) => link?.step);
    for (const child of children) if (child && child.isLazy === step.isLazy) parents.get(child)?.push(step);
  }
  const refused = new Set(steps.filter(({ op }) => op.kind === "refusal"));
  for (const step of refused) {
    for (const parent of parents.get(step) ?? []) {
      const dilemma = dilemmas.get(parent);
      if (!dilemma || (refused.has(dilemma.byOther) && refused.has(dilemma.byTuple))) refused.add(parent);
    }
  }
  for (const [step, { byOther, byTuple, ifBoth }] of dilemmas) {
    const winner = refused.has(byTuple) ? "other wins" : refused.has(byOther) ? "tuple wins" : ifBoth;
    ({ op: step.op, convert: step.convert } = winner === "tuple wins" ? byTuple : byOther);
    if (winner === "neither wins") {
      step.op = refusal("either this tuple or its first field has changed");
    }
  }
}

/** Wrapping reads no input, so a reader that can wrap without end never reaches the value. */
function refuseEndlessWrapping(steps: Step[]): void {
  const reachedFrom = new Map<Step, Step>();
  for (const start of steps) {
    let step = start;
    for (; step.op.kind === "inner" && !reachedFrom.has(step); step = step.op.link.step) reachedFrom.set(step, start);
    if (reachedFrom.get(step) === start) step.op = refusal("the reader's type holds only itself");
  }
}

/** Throws the refusal that is nearest to the root, if any can be reached. */
function checkUsable(root: Step): void {
  const ways = new Map<Step, [Step, string | number | undefined] | undefined>([[root, undefined]]);
  for (const step of ways.keys()) {
    if (step.isLazy) continue;
    if (step.op.kind === "refusal") {
      let error: unknown = new SchemerError(step.op.errorKind, step.op.reason);
      let left = 512;
      for (let way = ways.get(step); way && left-- > 0; way = ways.get(way[0])) error = within(error, way[1]);
      throw error;
    }
    for (const [link, name] of linksOf(step)) if (link && !ways.has(link.step)) ways.set(link.step, [step, name]);
  }
}
