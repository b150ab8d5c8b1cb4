/** Writing a schema, as bytes and as JSON. */

import { isObject, Numeral, utf8, uuidBytes, type Fields, type Int } from "../values.js";
import { varintBytes, zigzag } from "../wire/varints.js";
import { CODES, DEFINITION, hasNames, NULLABLE, REFERENCE } from "./binary.js";
import type { Node, Part, Type } from "./model.js";

/** A copy that `JSON.stringify` takes, as it does no `bigint`. */
function exact(json: unknown): unknown {
  if (typeof json === "bigint") return new Numeral(String(json));
  if (Array.isArray(json)) return json.map(exact);
  return isObject(json) ? Object.fromEntries(Object.entries(json).map(([key, item]) => [key, exact(item)])) : json;
}

/** Like `JSON.stringify`, but it keeps long integers and -0. */
export function exactText(json: unknown): string {
  if (json instanceof Numeral) return json.text;
  if (Array.isArray(json)) return `[${json.map(exactText).join()}]`;
  if (!isObject(json)) return Object.is(json, -0) ? "-0.0" : JSON.stringify(json);
  const members = Object.entries(json).map(([key, item]) => `${JSON.stringify(key)}:${exactText(item)}`);
  return `{${members.join()}}`;
}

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
    Object.assign(json, { doc: doc ?? json.doc, default: exact(field.default), weak: field.weak });
    return Object.fromEntries(Object.entries(json).filter(([, value]) => value !== undefined));
  };

  return print(root);
}

export function typeBytes(root: Type): Uint8Array {
  const out: number[] = [];
  const definitions = new Map<Node, number>();
  const append = (bytes: Iterable<number>): void => {
    for (const byte of bytes) out.push(byte);
  };
  const uvar = (number: Int): void => append(varintBytes(number));

  const write = ({ node, nullable }: Type): void => {
    let flag = nullable ? NULLABLE : 0;
    const number = definitions.get(node);
    if (number !== undefined) {
      out.push(REFERENCE | flag);
      return uvar(number);
    }
    if (node.label !== undefined) {
      definitions.set(node, definitions.size);
      out.push(DEFINITION | flag);
      flag = 0;
    }
    const detail = node.length === undefined ? node.bits || node.layout : "fixed";
    const intCode = (node.bits ? 2 * Math.log2(node.bits / 8) : 0x10) + Number(node.signed);
    out.push((CODES.find((row) => row[1] === node.kind && row[2] === detail)?.[0] ?? intCode) | flag);
    if (node.length !== undefined) uvar(node.length);
    append(uuidBytes(node.uuid));
    if (hasNames(node)) uvar(node.parts.length);
    for (const part of node.parts) {
      if (part.number !== undefined) uvar(zigzag(part.number));
      if (hasNames(node)) uvar(part.names.length);
      for (const name of part.names.map(utf8)) {
        uvar(name.length);
        append(name);
      }
      if (node.kind !== "enum") write(part);
    }
  };

  write(root);
  return Uint8Array.from(out);
}
