/** Replaces the functions that write objects and arrays with generated ones, which behave the same. */

import { within } from "../error.js";
import { safeRange } from "../plan/numbers.js";
import { isBool } from "../schema/model.js";
import { PLAIN } from "../wire/forms.js";
import { objectCheck } from "../write/compounds.js";
import { asBool } from "../write/leaves.js";
import { put, stored, type Slot, type Write } from "../write/slots.js";
import { bitOf, literal, MAX_FIELDS, Source } from "./source.js";

export function compileWriting(slots: Slot[]): void {
  for (const slot of slots) {
    const { kind, parts, minSize, layout, length } = slot.node;
    const source = new Source();
    // Values that take no bytes are rare, and must be counted.
    if (minSize === 0) continue;
    if (kind === "object" && parts.length <= MAX_FIELDS) slot.write = source.evaluate(object(source, slot)) as Write;
    if (kind === "array" && !layout && length === undefined && !parts[0].nullable && !isBool(parts[0])) {
      slot.write = source.evaluate(array(source, slot)) as Write;
    }
  }
}

/** A statement that writes `value` in plain form. What is not of the usual kind goes to the slot, which may refuse it. */
function write(source: Source, slot: Slot): string {
  if (slot.toStored) return `${source.use(put)}(out, ${source.use(slot)}, value, ${PLAIN});`;
  const { kind, bits, signed, length } = slot.node;
  const otherwise = `${source.use(slot)}.write(out, value, ${PLAIN});`;
  if (kind === "string" && length === undefined)
    return `if (typeof value === "string") out.text(value, ${PLAIN}); else ${otherwise}`;
  if (kind === "float" && bits === 64) {
    return `if (typeof value === "number" && out.pos + 8 <= out.capacity) {
      out.view.setFloat64(out.pos, value, true);
      out.pos += 8;
    } else ${otherwise}`;
  }
  if (kind !== "int") return otherwise;
  const [min, max] = safeRange(slot.node);
  const fits = `Number.isInteger(value) && value >= ${Math.max(min, -(2 ** 51))} && value <= ${Math.min(max, 2 ** 51)}`;
  const call =
    bits > 0 ? `fixedInt(value, ${bits / 8})` : signed ? "uvar(value < 0 ? -2 * value - 1 : 2 * value)" : "uvar(value)";
  return `if (${fits}) out.${call}; else ${otherwise}`;
}

function object(source: Source, { node, fields }: Slot): string {
  let nextBit = 0;
  const setNextBit = (): string => {
    const [byte, mask] = bitOf(nextBit++);
    return `out.bytes[${byte}] |= ${mask};`;
  };
  const statements = fields.map((field, index) => {
    const get = `value = ${source.use(field.get)}(object);`;
    const find = field.isDirect ? `value = object[${literal(field.name)}]; if (value === undefined) ${get}` : get;
    const ifNull = field.nullable ? `if (value === null) ${setNextBit()} else` : "";
    const flag = (): string =>
      field.slot.toStored ? `${source.use(stored)}(${source.use(field.slot)}, value)` : "value";
    const otherwise = field.isBool
      ? `if (${source.use(asBool)}(${flag()})) ${setNextBit()}`
      : write(source, field.slot);
    return `field = ${index}; ${find} ${ifNull} { ${otherwise} }`;
  });
  // A loop of its own sees objects of one shape, and so is several times as fast as the shared check.
  return `function (out, object) {
    let field = 0, value;
    let isUsual = typeof object === "object" && object !== null && object.constructor === Object;
    if (isUsual) {
      for (const key in object) if (key !== ${source.use(fields.map(({ name }) => name))}[field++]) { isUsual = false; break; }
    }
    if (!isUsual) ${source.use(objectCheck(fields))}(object);
    out.enter();
    const map = ${node.mapSize > 0 ? `out.zeros(${node.mapSize})` : 0};
    try {
      ${statements.join("\n")}
    } catch (error) {
      throw ${source.use(within)}(error, ${source.use(fields)}[field].name);
    }
    out.depth++;
  }`;
}

function array(source: Source, { parts: [element], write: ordinary }: Slot): string {
  return `function (out, items, place) {
    if (!Array.isArray(items)) return ${source.use(ordinary)}(out, items, place);
    const count = items.length;
    out.enter();
    out.count(count, place);
    let index = 0;
    try {
      for (; index < count; index++) {
        const value = items[index];
        ${write(source, element)}
      }
    } catch (error) {
      throw ${source.use(within)}(error, index);
    }
    out.depth++;
  }`;
}
