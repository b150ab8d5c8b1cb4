/** Replaces the functions that read objects and arrays in rows with generated ones, which behave the same. */

import { within } from "../error.js";
import type { Link, Op, Step, Target } from "../plan/steps.js";
import { converting, HEADER_SIZE, ITEM_SIZE, recordSize } from "../read/rows.js";
import { skip } from "../read/skip.js";
import { isBool, minBits, type Node } from "../schema/model.js";
import { define } from "../values.js";
import { FALSE, PLAIN, TRUE } from "../wire/forms.js";
import { bitOf, literal, MAX_FIELDS, Source } from "./source.js";

export function compileReading(steps: Step[]): void {
  for (const step of steps) {
    const { node, op, convert } = step;
    const source = new Source();
    let code: string | undefined;
    // Values that take no bytes are rare, and must be counted.
    if (node.minSize === 0) continue;
    if (op.kind === "record" && Math.max(node.parts.length, op.targets?.length ?? 0) <= MAX_FIELDS)
      code = record(source, node, op);
    if (op.kind === "array" && !op.isBytes && !node.layout) code = array(source, node, op.element);
    if (code === undefined) continue;
    const read = source.evaluate(code) as Step["row"];
    step.row = convert ? converting(read, convert) : read;
  }
}

/** Statements that read a value in plain form into a variable. */
function readInto(source: Source, variable: string, { step }: Link): string {
  const { node, op, convert } = step;
  const direct = op.kind === "leaf" ? leaf(node) : undefined;
  if (direct === undefined) return `${variable} = ${source.use(step)}.row(input, ${PLAIN});`;
  if (!convert) return `${variable} = ${direct};`;
  const range = op.kind === "leaf" ? op.range : undefined;
  const test = range ? `if (!(${variable} >= ${range[0]} && ${variable} <= ${range[1]}))` : "";
  return `start = input.pos; ${variable} = ${direct};
    ${test} ${variable} = ${source.use(convertAt)}(${source.use(convert)}, ${variable}, start);`;
}

function convertAt(convert: (value: unknown) => unknown, value: unknown, offset: number): unknown {
  try {
    return convert(value);
  } catch (error) {
    throw within(error, undefined, offset);
  }
}

function leaf({ kind, bits, signed, length }: Node): string | undefined {
  if (kind === "int")
    return bits > 0 ? `input.fixedInt(${bits / 8}, ${signed})` : signed ? "input.svar()" : "input.uvar()";
  if (kind === "float") return `input.view.getFloat${bits}(input.skip(${bits / 8}), true)`;
  return kind === "string" && length === undefined ? `input.text(input.count(${PLAIN}))` : undefined;
}

function record(source: Source, { parts, mapSize }: Node, op: Op & { kind: "record" }): string {
  let nextBit = 0;
  const isNextBitSet = (): string => {
    const [byte, mask] = bitOf(nextBit++);
    return `((bytes[${byte}] & ${mask}) !== 0)`;
  };
  const fields = parts.map((field, index) => {
    const link = op.links[index];
    const variable = `v${index}`;
    const isNull = field.nullable ? isNextBitSet() : "false";
    const isTrue = isBool(field) ? isNextBitSet() : undefined;
    let read: string;
    if (!link) {
      const isText = field.node.bare.kind === "string" && field.node.bare.length === undefined;
      read = isTrue
        ? ""
        : isText
          ? `input.skip(input.count(${PLAIN}));`
          : `${source.use(skip)}(input, ${source.use(field.node.bare)}, ${PLAIN});`;
    } else if (!isTrue) {
      read = readInto(source, variable, link);
    } else {
      const isAsItIs = link.step.op.kind === "leaf" && !link.step.convert;
      read = `${variable} = ${isAsItIs ? isTrue : `${source.use(link.step)}.row(input, ${isTrue} ? ${TRUE} : ${FALSE})`};`;
    }
    const onNull = link ? `${variable} = ${source.use(link.onNull)}();` : "";
    return `field = ${index}; ${field.nullable ? `if (${isNull}) { ${onNull} } else { ${read} }` : read}`;
  });
  const variables = parts.map((_, index) => `v${index}`);
  return `function (input) {
    input.enter(${recordSize(op)});
    const bytes = input.bytes, map = ${mapSize > 0 ? `input.skip(${mapSize})` : 0};
    let ${["field = 0", "start = 0", ...variables].join(", ")};
    try {
      ${fields.join("\n")}
    } catch (error) {
      throw ${source.use(within)}(error, ${source.use(parts)}[field].names[0], input.pos);
    }
    input.depth++;
    ${op.targets ? object(source, op.targets) : `return ${source.use(op.build)}([${variables.join(", ")}]);`}
  }`;
}

/** The keys up to the first that may be absent are there from the start, and the rest are added in order. */
function object(source: Source, targets: Target[]): string {
  const valueOf = ({ source: index, fill }: Target): string =>
    index < 0 ? `${source.use(fill)}()` : `(v${index} === undefined ? ${source.use(fill)}() : v${index})`;
  const firstOptional = targets.findIndex(({ present }) => present);
  const fixed = firstOptional < 0 ? targets : targets.slice(0, firstOptional);
  const later = targets.slice(fixed.length).map((target) => {
    const { name, present } = target;
    const set = assignment(source, "object", name, "value");
    return `value = ${present ? source.use(present) : ""}(${valueOf(target)}); if (value !== undefined) ${set}`;
  });
  const values = fixed.map(valueOf).join(", ");
  return `const object = new ${source.use(constructorOf(fixed))}(${values});
    let value;
    ${later.join("\n")}
    return object;`;
}

/**
 * A constructor of plain objects. A literal would do, but once V8 has seen a long list of its objects outlive a
 * collection, it makes them all in the old generation, and decoding then takes up to three times as long.
 */
function constructorOf(targets: Target[]): unknown {
  const source = new Source();
  const parameters = targets.map((_, index) => `v${index}`);
  const statements = targets.map(({ name }, index) => assignment(source, "this", name, parameters[index]));
  const made = source.evaluate(`function (${parameters.join(", ")}) { ${statements.join("\n")} }`);
  return Object.assign(made as object, { prototype: Object.prototype });
}

function assignment(source: Source, object: string, name: string, value: string): string {
  if (name in Object.prototype) return `${source.use(define)}(${object}, ${literal(name)}, ${value});`;
  return `${object}[${literal(name)}] = ${value};`;
}

function array(source: Source, { length }: Node, element: Link): string | undefined {
  const { writer } = element;
  if (isBool(writer)) return undefined;
  const read = readInto(source, "item", element);
  const readOrNull = `if ((index & 7) === 0) nulls = input.byte();
    if (nulls & (0x80 >> (index & 7))) item = ${source.use(element.onNull)}(); else { ${read} }`;
  return `function (input, place) {
    input.enter(${HEADER_SIZE});
    const count = ${length ?? "input.count(place)"};
    input.expect(count, ${minBits(writer)});
    input.allocate(count * ${ITEM_SIZE});
    const items = new Array(count);
    let index = 0, start = 0, nulls = 0, item;
    try {
      for (; index < count; index++) {
        ${writer.nullable ? readOrNull : read}
        items[index] = item;
      }
    } catch (error) {
      throw ${source.use(within)}(error, index, input.pos);
    }
    input.depth++;
    return items;
  }`;
}
