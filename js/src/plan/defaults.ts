/** Fields' defaults, which a schema holds as JSON. */

import { fail, within } from "../error.js";
import { exceeded } from "../limits.js";
import type { DecodeOptions } from "../options.js";
import { ReadableSchema } from "../schema/base.js";
import { integerOf, parseExactly, typeFromJSON } from "../schema/json.js";
import { fieldsOf, holdsData, takesNull, type Node, type Part, type Type } from "../schema/model.js";
import { isObject, type Fields } from "../values.js";
import { arrayForm, caseForm, hooksOf, mapForm, objectForm, schemaOf, target } from "./forms.js";
import { fixedTextCheck, toNumber } from "./numbers.js";

/** Defaults may leave out fields that have defaults, so a short schema could describe a huge value. */
const MAX_VALUES = 2 ** 19;

function unfit(): never {
  fail("InvalidSchema", "the default is no value of the field's type");
}

/** The value that JSON spells, where each custom type is in its inner form. */
export function valueFromJSON(
  type: Type,
  json: unknown,
  options: DecodeOptions,
  budget = { left: MAX_VALUES },
): unknown {
  if (--budget.left < 0) exceeded("allocation");
  if (json === null) return takesNull(type) ? null : unfit();
  const node = type.node.bare;
  const { kind, parts } = node;
  const inner = (part: Type, value: unknown): unknown => valueFromJSON(part, value, options, budget);
  const named = (name: unknown): Part => parts.find(({ names }) => names.includes(name as string)) ?? unfit();
  const list = (value: unknown, length?: number): unknown[] =>
    Array.isArray(value) && value.length === (length ?? value.length) ? value : unfit();
  const float = (value: unknown, bits: number): number => {
    const isNumber = typeof value === "number" || typeof value === "bigint" || /^(NaN|-?Infinity)$/.test(String(value));
    return !isNumber ? unfit() : bits === 32 ? Math.fround(Number(value)) : Number(value);
  };

  const bare = (): unknown => {
    switch (kind) {
      case "bool":
      case "string":
        if (typeof json !== (kind === "bool" ? "boolean" : kind)) unfit();
        return fixedTextCheck(node.length)?.(json) ?? json;
      case "int":
        return toNumber(node, options)(integerOf(json) ?? unfit());
      case "float":
        return float(json, node.bits);
      case "complex": {
        const [re, im] = list(json, 2).map((part) => float(part, node.bits / 2));
        return { re, im };
      }
      case "array": {
        const items = list(json).map((item) => inner(parts[0], item));
        return arrayForm(node)?.(items) ?? items;
      }
      case "map": {
        const keyOf = (text: string): unknown => (parts[0].node.bare.kind === "bool" ? text === "true" : text);
        const pairs = isObject(json) ? Object.entries(json).map(([key, item]) => [keyOf(key), item]) : list(json);
        return mapForm(
          node,
          options,
        )(pairs.flatMap((pair) => list(pair, 2).map((side, index) => inner(parts[index], side))));
      }
      case "object": {
        const given = new Map(Object.entries(isObject(json) ? json : unfit()).map(([key, item]) => [named(key), item]));
        const fill = (field: Part) => () => inner(field, given.has(field) ? given.get(field) : (field.default ?? null));
        return objectForm(parts.map((field) => target(field, -1, fill(field), options)))([]);
      }
      case "enum":
      case "union": {
        const [[name, data]] = (isObject(json) ? list(Object.entries(json), 1) : [[json, {}]]) as unknown[][];
        const part = named(name);
        return holdsData(part) && !isObject(json) ? unfit() : caseForm(type.node, part)(inner(part, data));
      }
      default:
        return kind === "schema" ? schemaOf(schemaFromJSON(json as Fields).root, options) : structuredClone(json);
    }
  };

  const hooks = hooksOf(type.node, options);
  return hooks ? hooks(bare()) : bare();
}

function checkDefaults(nodes: Node[]): void {
  const budget = { left: MAX_VALUES };
  for (const field of nodes.flatMap(fieldsOf)) {
    if (field.default === null && !takesNull(field)) field.default = undefined;
    if (field.default === undefined) continue;
    field.makeDefault = (options): unknown => valueFromJSON(field, field.default, options);
    try {
      valueFromJSON(field, field.default, {}, budget);
    } catch (error) {
      throw within(error, field.names[0]);
    }
  }
}

/** Reads the JSON form of a schema, as text or as what `JSON.parse` made of it. */
export function schemaFromJSON<T = unknown>(json: string | object): ReadableSchema<T> {
  try {
    const [root, nodes] = typeFromJSON(typeof json === "string" ? parseExactly(json) : json);
    checkDefaults(nodes);
    return new ReadableSchema(root);
  } catch (error) {
    throw within(error);
  }
}
