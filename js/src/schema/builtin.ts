/** The custom types by which a schema describes JSON exactly. */

import { fieldsOf, type Node, type Part, type Type } from "./model.js";

export const BUILTIN_PREFIX = "5c4e3e20-150a-8001-9a3b-6f1d27c08e0";
export const OPTIONAL = `${BUILTIN_PREFIX}1`;
export const OPTIONAL_NULLABLE = `${BUILTIN_PREFIX}2`;
export const UNTAGGED = `${BUILTIN_PREFIX}4`;
export const NUMERAL = `${BUILTIN_PREFIX}5`;
export const LITERAL = `${BUILTIN_PREFIX}7`;

/** The custom types around a node, outermost first. Real types nest very few. */
export function customs(node: Node): Node[] {
  const around: Node[] = [];
  for (; node.kind === "custom" && around.length < 64; node = node.parts[0].node) around.push(node);
  return around;
}

/** Those that say what a value means, which the built-in ones do not. */
export function meanings(node: Node): Node[] {
  return customs(node).filter(({ uuid }) => !(uuid >= OPTIONAL && uuid <= LITERAL));
}

/** The field of an object that has only `some`. */
export function onlySome(node: Node): Part | undefined {
  const fields = fieldsOf(node);
  return fields.length === 1 && fields[0].names[0] === "some" ? fields[0] : undefined;
}

/** Whether a node is this built-in type, around what it is meant for. Around anything else it changes nothing. */
export function isBuiltin(node: Node, uuid: string): boolean {
  if (node.uuid !== uuid) return false;
  const inner = node.parts[0].node;
  const isKind = ({ names }: Part): boolean => /^(bool|number|string|array|object)$/.test(names[0]);
  if (uuid === OPTIONAL_NULLABLE) return onlySome(inner) !== undefined;
  if (uuid === UNTAGGED) return inner.kind === "union" && inner.parts.every(isKind);
  if (uuid === NUMERAL) return inner.kind === "string" && inner.length === undefined;
  return uuid !== LITERAL || inner.kind === "object";
}

export const has = (node: Node, uuid: string): boolean => customs(node).some((custom) => isBuiltin(custom, uuid));

/** The type of the key's value, if this is a key that may be absent or null. */
export function wrappedType(node: Node): Part | undefined {
  return isBuiltin(node, OPTIONAL_NULLABLE) ? node.bare.parts[0] : undefined;
}

/** Whether a null in this field stands for an absent key. */
export function mayBeAbsent({ node, nullable }: Type): boolean {
  return nullable && (node.uuid === OPTIONAL || wrappedType(node) !== undefined);
}

/** The type inside a nested option. */
export function insideOption(node: Node): Part | undefined {
  return has(node, LITERAL) ? undefined : onlySome(node.bare);
}

/** The name of the untagged case that a value of this type would be in. */
export function caseForType(node: Node): string | undefined {
  const { kind } = node.bare;
  if (kind === "int" || kind === "float" || has(node, NUMERAL)) return "number";
  if (kind === "map") return "object";
  return /^(bool|string|array|object)$/.test(kind) ? kind : undefined;
}
