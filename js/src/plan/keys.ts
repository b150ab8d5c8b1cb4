/** Finding a repeated key in a map that is a list of pairs. */

import type { Type } from "../schema/model.js";

/** Nothing if the keys cannot be compared: in a variant, 1 and 1.0 are two keys that look the same here. */
export function keyIdentity(key: Type): typeof identity | undefined {
  return holdsVariant(key) ? undefined : identity;
}

function holdsVariant(type: Type): boolean {
  const reached = new Set([type.node]);
  for (const node of reached) {
    if (node.kind === "variant" || reached.size > 1024) return true;
    for (const part of node.parts) reached.add(part.node);
  }
  return false;
}

/** Text that equal values share. An object that a hook has made cannot be compared, and goes by its `position`. */
function identity(value: unknown, position: number): string {
  if (typeof value !== "object" || value === null) {
    return typeof value === "string" ? JSON.stringify(value) : Object.is(value, -0) ? "-0" : String(value);
  }
  const isList = value instanceof Array || value instanceof Map || value instanceof Uint8Array;
  if (!isList && Object.getPrototypeOf(value) !== Object.prototype) return `@${position}`;
  const items: unknown[] = isList ? [...value] : Object.entries(value);
  return `[${items.map((item) => identity(item, position)).join()}]`;
}
