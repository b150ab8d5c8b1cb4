/** Replaces the functions that read objects and arrays in rows with generated ones, which behave the same. */

import { within } from "../error.js";
import type { Link, Op, Step, Target } from "../plan/steps.js";
import { convertAt, converting, HEADER_SIZE, ITEM_SIZE, recordSize } from "../read/rows.js";
import { skip } from "../read/skip.js";
import { isBool, minBits, type Node } from "../schema/model.js";
import { define } from "../values.js";
import { FALSE, PLAIN, TRUE } from "../wire/forms.js";
import { HIGH_BITS } from "../wire/reader.js";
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

/** Generated code keeps the cursor in `pos`, and hands it back around any other code. */
const LOCALS = "const { bytes, view, end } = input; let pos = input.pos, start = 0, word = 0, size = 0;";
const outside = (statement: string): string => `input.pos = pos; ${statement} pos = input.pos;`;

/** Statements that read a value in plain form into a variable. */
function readInto(source: Source, variable: string, { step }: Link): string {
  const { node, op, convert } = step;
  const direct = op.kind === "leaf" ? leaf(node, variable) : undefined;
  if (direct === undefined) return outside(`${variable} = ${source.use(step)}.row(input, ${PLAIN});`);
  if (!convert) return direct;
  const range = op.kind === "leaf" ? op.range : undefined;
  const test = range ? `if (!(${variable} >= ${range[0]} && ${variable} <= ${range[1]}))` : "";
  return `start = pos; ${direct}
    ${test} ${variable} = ${source.use(convertAt)}(${source.use(convert)}, ${variable}, start);`;
}

/**
 * The usual cases of `Reader`'s methods, written out. Engines inline only a few calls in one function, and the processor
 * predicts a branch far better if it serves one field.
 */
function leaf({ kind, bits, signed, length }: Node, variable: string): string | undefined {
  const call = (method: string): string => outside(`${variable} = input.${method};`);
  if (kind === "float") {
    return `if (pos + ${bits / 8} <= end) { ${variable} = view.getFloat${bits}(pos, true); pos += ${bits / 8}; }
      else { ${call(`float(${bits / 8})`)} }`;
  }
  if (kind === "int" && bits > 0) return call(`fixedInt(${bits / 8}, ${signed})`);
  if (kind === "int") {
    return `word = pos + 4 <= end ? view.getInt32(pos) : -1;
      size = Math.clz32(~word & ${HIGH_BITS}) >> 3;
      if (size < 4 && word >>> 24 !== 0x80) {
        pos += size + 1;
        word >>= 24 - 8 * size;
        word = (word & 0x7f | word >> 1 & 0x3f80 | word >> 2 & 0x1fc000 | word >> 3 & 0xfe00000) & (0x80 << 7 * size) - 1;
        ${variable} = ${signed ? "word >> 1 ^ -(word & 1)" : "word"};
      } else { ${call(signed ? "svar()" : "uvar()")} }`;
  }
  if (kind !== "string" || length !== undefined) return undefined;
  return `${variable} = undefined;
    size = pos < end ? bytes[pos] : 0x80;
    if (size < 0x80 && pos >= input.windowStart && pos + size < input.windowEnd) {
      const from = pos + 1, to = from + size;
      word = 0;
      if (size < 4) {
        if (size === 3) {
          word = bytes[from] | bytes[from + 1] | bytes[from + 2];
          ${variable} = String.fromCharCode(bytes[from], bytes[from + 1], bytes[from + 2]);
        } else word = bytes[pos + (size > 0 ? 1 : 0)] | bytes[to - 1];
      } else {
        const step = 8 - size >> 31 & 4;
        word = view.getInt32(from, true) | view.getInt32(from + step, true) | view.getInt32(to - 4 - step, true) | view.getInt32(to - 4, true);
        for (let at = from + 8; at < to - 8; at += 8) word |= view.getInt32(at, true) | view.getInt32(at + 4, true);
      }
      if (word & ${HIGH_BITS}) ${variable} = undefined;
      else {
        ${variable} ??= input.window.substring(from - input.windowStart, to - input.windowStart);
        input.memory -= size;
        pos = to;
      }
    }
    if (${variable} === undefined) { ${call(`text(input.count(${PLAIN}))`)} }`;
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
      read = isTrue ? "" : outside(`${source.use(skip)}(input, ${source.use(field.node.bare)}, ${PLAIN});`);
    } else if (!isTrue) {
      read = readInto(source, variable, link);
    } else {
      const isAsItIs = link.step.op.kind === "leaf" && !link.step.convert;
      read = isAsItIs
        ? `${variable} = ${isTrue};`
        : outside(`${variable} = ${source.use(link.step)}.row(input, ${isTrue} ? ${TRUE} : ${FALSE});`);
    }
    const onNull = link ? `${variable} = ${source.use(link.onNull)}();` : "";
    return `field = ${index}; ${field.nullable ? `if (${isNull}) { ${onNull} } else { ${read} }` : read}`;
  });
  const variables = parts.map((_, index) => `v${index}`);
  return `function (input) {
    input.enter(${recordSize(op)});
    const map = ${mapSize > 0 ? `input.skip(${mapSize})` : 0};
    ${LOCALS}
    let ${["field = 0", ...variables].join(", ")};
    try {
      ${fields.join("\n")}
    } catch (error) {
      throw ${source.use(within)}(error, ${source.use(parts)}[field].names[0], pos);
    }
    input.pos = pos;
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
    const { present } = target;
    const set = assignment(source, "object", target, "value");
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
  const statements = targets.map((target, index) => assignment(source, "this", target, parameters[index]));
  const made = source.evaluate(`function (${parameters.join(", ")}) { ${statements.join("\n")} }`);
  return Object.assign(made as object, { prototype: Object.prototype });
}

function assignment(source: Source, object: string, { name, isInherited }: Target, value: string): string {
  if (isInherited) return `${source.use(define)}(${object}, ${literal(name)}, ${value});`;
  return `${object}[${literal(name)}] = ${value};`;
}

function array(source: Source, { length }: Node, element: Link): string | undefined {
  const { writer } = element;
  if (isBool(writer)) return undefined;
  const read = readInto(source, "item", element);
  const readOrNull = `if ((index & 7) === 0) { ${outside("nulls = input.byte();")} }
    if (nulls & (0x80 >> (index & 7))) item = ${source.use(element.onNull)}(); else { ${read} }`;
  return `function (input, place) {
    input.enter(${HEADER_SIZE});
    const count = ${length ?? "input.count(place)"};
    input.expect(count, ${minBits(writer)});
    input.allocate(count * ${ITEM_SIZE});
    const items = new Array(count);
    ${LOCALS}
    let index = 0, nulls = 0, item;
    try {
      for (; index < count; index++) {
        ${writer.nullable ? readOrNull : read}
        items[index] = item;
      }
    } catch (error) {
      throw ${source.use(within)}(error, index, pos);
    }
    input.pos = pos;
    input.depth++;
    return items;
  }`;
}
