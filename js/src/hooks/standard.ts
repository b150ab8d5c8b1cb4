/** The standard hooks that have a form of their own. `Url` and `Regex` are stored as their text. */

import type { Node, Part } from "../schema/model.js";

export const TIMESTAMP = "f8c1ecb8-25cc-46a2-8e7a-170041446a12";

const TIME = "object(seconds int,nanos int)";
const SCALED = (coefficient: string): string => `object(coefficient ${coefficient},scale int)`;

/** Each one's name, and the outline of its representation. */
export const HOOKS = {
  [TIMESTAMP]: ["timestamp", TIME],
  "a38ea04a-0b91-468c-ba97-08bc1c69dc46": ["zoned", "object(seconds int,nanos int,offset int,zone string?)"],
  "3900bc34-0bae-4a9f-801a-0b73dc1614df": ["civil", TIME],
  "30fff9fc-eeb2-425d-b769-e29c81ee76a6": ["date", "int"],
  "cb869399-88a9-42db-a35d-71d045c2bbb1": ["time", TIME],
  "722fe333-c0a3-41b3-97e0-b58922add87c": ["duration", "int"],
  "0027dff9-954c-4863-9f5e-a77c68b155e1": ["ip", "union(V4 int,V6 int)"],
  "a7b66b23-2860-463a-852f-7e9fee9779bd": [
    "socket",
    "union(V4 object(ip int,port int),V6 object(ip int,port int,flow int,scope int))",
  ],
  "90804873-e074-4ae5-9aa1-9f123559af91": ["uuid", "array( int)"],
  "bd0982f6-d777-4c9a-8e6a-4f4f18bc3b43": ["decimal", `union(Int ${SCALED("int")},Digits ${SCALED("string")})`],
} as const;

export type StandardHook = (typeof HOOKS)[keyof typeof HOOKS][0];

function outline({ node: { kind, parts }, nullable }: Part, depth = 0): string {
  const inner =
    depth < 3 && parts.length < 5 ? parts.map((part) => `${part.names[0] ?? ""} ${outline(part, depth + 1)}`) : [];
  return kind + (parts.length > 0 ? `(${inner.join()})` : "") + (nullable ? "?" : "");
}

/** Which hook a custom type is. One that has some other representation is none, and is read as that. */
export function standardHook({ uuid, parts }: Node): StandardHook | undefined {
  if (!(uuid in HOOKS)) return undefined;
  const [name, expected] = HOOKS[uuid as keyof typeof HOOKS];
  return outline(parts[0]) === expected ? name : undefined;
}

export const NANOS_PER_SECOND = 1_000_000_000;
/** The calendar repeats after 400 years, which have so many days. */
export const DAYS_PER_CYCLE = 146_097n;
export const MILLIS_PER_DAY = 86_400_000;
export const MAX_OFFSET_SECONDS = 26 * 3600 - 1;
export const ZONE_NAME = /^[A-Za-z][\w/+.-]{0,254}$/;
