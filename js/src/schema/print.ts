/** Writing a schema's JSON form. */

import { Numeral, type Fields, type Int } from "../values.js";
import type { Node, Part, Type } from "./model.js";

const exact = (int?: Int): unknown => (typeof int === "bigint" ? new Numeral(String(int)) : int);

export function typeToJSON(root: Type): Fields {
  const defined = new Set<Node>();

  const print = ({ node, nullable, names = [], doc, ...field }: Type & Partial<Part>): Fields => {
    const { kind, parts } = node;
    const name = names.length > 1 ? [...names] : names[0];
    const json: Fields = { name, type: "ref", id: node.label, nullable: nullable || undefined };
    if (node.label === undefined || !defined.has(node)) {
      defined.add(node);
      Object.assign(json, {
        type: kind === "map" ? "object" : kind,
        doc: node.doc,
        signed: kind === "int" ? node.signed : undefined,
        bits: node.bits || undefined,
        min: exact(node.min),
        max: exact(node.max),
        length: node.length,
        layout: node.layout,
        uuid: node.uuid || undefined,
        fallback: node.fallback?.names[0],
      });
      const inner = kind === "enum" ? [] : parts.map(print);
      const aliased = parts.filter((part) => part.names.length > 1);
      if (kind === "object") json.fields = inner;
      if (kind === "union") json.cases = inner;
      if (kind === "array") [json.element] = inner;
      if (kind === "custom") [json.schema] = inner;
      if (kind === "map") [json.key, json.value] = inner;
      if (kind === "enum") json.values = Object.fromEntries(parts.map((part) => [part.names[0], exact(part.number)]));
      if (kind === "enum" && aliased.length > 0) {
        json.aliases = Object.fromEntries(aliased.map((part) => [part.names[0], part.names.slice(1)]));
      }
    }
    Object.assign(json, { doc: doc ?? json.doc, default: field.default, weak: field.weak });
    return Object.fromEntries(Object.entries(json).filter(([, value]) => value !== undefined));
  };

  return print(root);
}
