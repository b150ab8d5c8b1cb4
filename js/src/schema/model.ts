/** A schema is a graph of nodes, which may share and hold one another. */

import { fail, shown } from "../error.js";
import type { DecodeOptions } from "../options.js";
import type { Int } from "../values.js";

export type Kind =
  | "array"
  | "bool"
  | "complex"
  | "custom"
  | "enum"
  | "float"
  | "int"
  | "map"
  | "object"
  | "schema"
  | "string"
  | "union"
  | "variant";

/** One use of a node. */
export interface Type {
  readonly node: Node;
  readonly nullable: boolean;
}

/** A field, a case or a member; or, without names, an element, a key, a value or a custom type's inner type. */
export interface Part extends Type {
  /** The name, and then the aliases. */
  readonly names: string[];
  /** That of an enum's member. */
  number?: Int;
  /** A field's default, as JSON. */
  default?: unknown;
  makeDefault?: (options: DecodeOptions) => unknown;
  weak?: boolean;
  doc?: string;
}

let nextId = 0;

export class Node {
  readonly #id = nextId++;
  kind: Kind = "object";
  parts: Part[] = [];
  /** The width of a float, a complex number or a fixed integer. A variable integer has 0. */
  bits = 0;
  signed = false;
  /** The bounds that JSON gave a variable integer. */
  min?: Int;
  max?: Int;
  /** That of a fixed string or array. */
  length?: number;
  layout?: "blocks" | "columns";
  uuid = "";
  /** The case that unmatched ones read as. */
  fallback?: Part;
  /** The name of a definition. */
  label?: string;
  doc?: string;
  /** The node inside all the custom types. */
  bare: Node = this;
  /** The fewest bytes that the plain form takes. It is negative until `seal` has run. */
  minSize = -1;
  /** The bytes of an object's bit map. */
  mapSize = 0;

  /** It is no own property, so that tests of deep equality find equal schemas equal. */
  get id(): number {
    return this.#id;
  }
}

export const plain = (node: Node): Part => ({ node, nullable: false, names: [] });

/** What a case without data holds. It does not count as a value that takes no bytes, since its position takes one. */
export const UNIT: Node = /* @__PURE__ */ Object.assign(new Node(), { minSize: 1 });

export function invalid(reason: string, offset?: number): never {
  fail("InvalidSchema", reason, offset);
}

export const isBool = (type: Type): boolean => type.node.bare.kind === "bool";
export const isNumber = ({ kind }: Node): boolean => kind === "int" || kind === "float" || kind === "complex";
export const isChoice = ({ kind }: Node): boolean => kind === "enum" || kind === "union";
export const fieldsOf = (node: Node): Part[] => (node.kind === "object" ? node.parts : []);

export function isByte({ node, nullable }: Type): boolean {
  return !nullable && node.kind === "int" && node.bits === 8 && !node.signed;
}

/** Whether a case holds anything but an empty object. */
export function holdsData({ node, nullable }: Type): boolean {
  return nullable || node.kind !== "object" || node.parts.length > 0;
}

/** The fewest bits that one element of an array takes. */
export function minBits(type: Type): number {
  return isBool(type) || type.nullable ? 1 : 8 * type.node.minSize;
}

/** The least and the greatest value that an integer's bytes can hold. */
export function storedRange({ bits, signed }: Node): [bigint, bigint] {
  const count = 1n << BigInt(bits || 128);
  return signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

export function rangeOf(node: Node): [Int, Int] {
  const [min, max] = storedRange(node);
  return [node.min ?? min, node.max ?? max];
}

/** Checks the rules that hold for the graph as a whole, and works out what follows from it. */
export function seal(nodes: Node[]): void {
  const OPEN = -2;
  const visit = (node: Node): void => {
    if (node.minSize === OPEN) invalid("a type holds itself without end");
    if (node.minSize >= 0) return;
    node.minSize = OPEN;
    if (node.kind === "custom" || node.kind === "object" || node.length !== undefined) {
      for (const part of node.parts) if (!part.nullable) visit(part.node);
    }
    node.minSize = Math.min(minSizeOf(node), 2 ** 53);
  };
  // The sizes of objects depend on which of their fields are bools, even through a nullable cycle.
  for (const node of nodes) {
    for (let steps = 0; node.bare.kind === "custom" && steps <= nodes.length; steps++) {
      node.bare = node.bare.parts[0].node.bare;
    }
    if (node.kind === "custom" && node.parts[0].nullable) invalid("the type inside a custom type is nullable");
    if (node.fallback && holdsData(node.fallback)) invalid("a fallback holds data");
    const names = new Set<string>();
    for (const name of node.parts.flatMap((part) => part.names)) {
      if (names.has(name)) invalid(`the name \`${shown(name)}\` occurs twice`);
      names.add(name);
    }
  }
  nodes.forEach(visit);
}

function minSizeOf(node: Node): number {
  const { kind, parts, length } = node;
  if (kind === "custom") return parts[0].node.minSize;
  if (length !== undefined) return kind === "string" ? length : Math.ceil((length * minBits(parts[0])) / 8);
  if (kind !== "object") return node.bits / 8 || 1;
  let bits = 0;
  let size = 0;
  for (const field of parts) {
    bits += Number(field.nullable) + Number(isBool(field));
    if (!field.nullable && !isBool(field)) size += field.node.minSize;
  }
  node.mapSize = Math.ceil(bits / 8);
  return node.mapSize + size;
}

export const takesNull = (type: Type): boolean => type.nullable || type.node.bare.kind === "variant";
