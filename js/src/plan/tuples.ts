/**
 * When a value reads as the first field of a tuple, or the reverse. A newtype is stored as its only field, so this is
 * what lets one gain fields. It is the one rule that competes with others.
 */

import { meanings, onlySome } from "../schema/builtin.js";
import { fieldsOf, plain, type Node, type Part, type Type } from "../schema/model.js";
import { matchNames } from "./names.js";

/** Whether the rule applies. Where another rule may too, which of them wins if both resolve. */
export type Applies = "no" | "yes" | "tuple wins" | "other wins" | "neither wins";

export function firstOfTuple(node: Node): Part | undefined {
  const fields = fieldsOf(node.bare);
  const isTuple = fields.every(({ names }) => /^\d+$/.test(names[0]));
  return isTuple && (fields.length === 1 || fields[0]?.names[0] === "0") ? fields[0] : undefined;
}

const option = (node: Node): Part | undefined => onlySome(node.bare);

/** How often `step` leads further in, and where it ends. Recursive types nest without end. */
function innermost(node: Node, step: (node: Node) => Part | undefined): [number, Node] {
  let count = 0;
  for (let inner; count < 63 && (inner = step(node)); count++) node = inner.node;
  return [count, node];
}

/** Whether two types have the same values. It gives up on very large ones, and says no. */
function isSame(ours: Type, theirs: Type): boolean {
  const describe = ({ node, nullable }: Type): string => {
    const layout = node.kind === "array" && node.layout;
    const names = node.parts.map((part) => part.names[0]);
    return JSON.stringify([nullable, node.kind, node.bits, node.signed, node.length, layout, node.uuid, names]);
  };
  const seen = new Set<string>();
  const pending = [[ours, theirs]];
  for (let pair; (pair = pending.pop());) {
    const [a, b] = pair;
    if (describe(a) !== describe(b) || seen.size >= 1024) return false;
    const id = `${a.node.id} ${b.node.id}`;
    if (!seen.has(id) && a.node.kind !== "enum")
      a.node.parts.forEach((part, index) => pending.push([part, b.node.parts[index]]));
    seen.add(id);
  }
  return true;
}

const isLike = (a: Node, b: Node): boolean => isSame(plain(a), plain(b));

/** Whether the rule takes `wrapped` to the first field of `tuple`, or that field to `wrapped`. */
export function applies(tuple: Node, wrapped: Node, tupleIsReader: boolean): Applies {
  const firstField = firstOfTuple(tuple);
  if (!firstField) return "no";
  const [firstOptions, first] = innermost(firstField.node, option);
  const [otherOptions, other] = innermost(wrapped, option);
  const { kind, parts } = other.bare;
  const firstKind = first.bare.kind;
  // The rule for `some` goes first, and brings the two sides here again. A variant is resolved by what it holds.
  if (otherOptions > firstOptions || kind === "variant") return "no";
  if (firstOfTuple(other)) return betweenTuples(tuple, first, other, tupleIsReader);
  if (kind === "object") {
    if (parts.length === 0) return firstKind === "object" && tupleIsReader ? "other wins" : "no";
    return /^(object|map|variant)$/.test(firstKind) && !shareAName(tuple.bare.parts, parts) ? "yes" : "no";
  }
  if (kind !== "map") return "yes";
  if (firstKind !== "map") return "no";
  // Read by its keys, such a map would leave the fields empty. Read as a map, a tuple loses nothing.
  const couldHoldFirst = /^(map|variant)$/.test(parts[1].node.bare.kind);
  return tupleIsReader && (!couldHoldFirst || isLike(first, other)) ? "tuple wins" : "other wins";
}

/** Either `other` is the `first` field of `tuple`, or the two match field by field. */
function betweenTuples(tuple: Node, first: Node, other: Node, tupleIsReader: boolean): Applies {
  const fields = tuple.bare.parts;
  const otherFields = other.bare.parts;
  const firstOfFirst = firstOfTuple(first);
  // With only a field `0`, the two readings are the same.
  const isSameReading = otherFields.length === 1 && otherFields[0].names[0] === "0";
  if (!firstOfFirst || isSameReading || isLike(tuple, other)) return "no";
  const { kind, parts } = innermost(other, (node) => firstOfTuple(node) ?? option(node))[1].bare;
  const takesATuple = kind === "object" ? parts.length === 0 && !tupleIsReader : kind === "variant";
  // Field by field, the first would need this rule too. Otherwise that reading is an ordinary one.
  const needsThisRule = innermost(tuple, firstOfTuple)[0] > innermost(other, firstOfTuple)[0] && !takesATuple;
  const matches = (field: Part, index: number): boolean =>
    index === 0 || (field.names[0] === otherFields[index].names[0] && isSame(field, otherFields[index]));
  const laterFieldsMatch = fields.length === otherFields.length && fields.every(matches);
  const isFirst = isLike(first, other);
  if (isFirst && !laterFieldsMatch) return "tuple wins";
  if (!needsThisRule) return "no";
  const firstHasOnlyGrown = !isFirst && laterFieldsMatch && isLike(firstOfFirst.node, otherFields[0].node);
  return firstHasOnlyGrown ? "other wins" : "neither wins";
}

function shareAName(ours: Part[], theirs: Part[]): boolean {
  try {
    return matchNames(ours, theirs).some((source) => source !== undefined);
  } catch {
    return true;
  }
}

/** `node` without the custom types that `other` has too. Those belong to the newtype itself. */
export function pastSharedCustoms(node: Node, other: Node): Node {
  const theirs = meanings(other).map(({ uuid }) => uuid);
  for (const custom of meanings(node)) {
    if (!theirs.includes(custom.uuid)) break;
    node = custom.parts[0].node;
  }
  return node;
}
