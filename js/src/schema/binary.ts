/** Reading a schema's bytes. */

import { uuidText } from "../values.js";
import { PLAIN } from "../wire/forms.js";
import type { Reader } from "../wire/reader.js";
import { invalid, Node, plain, seal, UNIT, type Kind, type Part, type Type } from "./model.js";

export const NULLABLE = 0x80;
export const VARIANT = 0x2c;
export const SCHEMA = 0x2d;
export const REGISTERED = 0x3e;
export const DEFINITION = 0x31;
export const REFERENCE = 0x32;

/** About the memory that one node or part takes. */
const NODE_SIZE = 256;

/** Each code but those of integers, with what it says of a node. */
export const CODES: [code: number, kind: Kind, detail?: number | "fixed" | "blocks" | "columns"][] = [
  [0x14, "float", 32],
  [0x15, "float", 64],
  [0x18, "complex", 64],
  [0x19, "complex", 128],
  [0x1c, "bool"],
  [0x1d, "enum"],
  [0x20, "string"],
  [0x21, "string", "fixed"],
  [0x24, "array"],
  [0x25, "array", "fixed"],
  [0x26, "array", "blocks"],
  [0x27, "array", "columns"],
  [0x28, "map"],
  [0x29, "object"],
  [0x2a, "map", "blocks"],
  [VARIANT, "variant"],
  [SCHEMA, "schema"],
  [0x30, "union"],
  [0x3f, "custom"],
];

export const hasNames = ({ kind }: Node): boolean => kind === "object" || kind === "enum" || kind === "union";

export function readType(input: Reader): Type {
  const start = input.pos;
  const nodes: Node[] = [];
  const definitions: Node[] = [];

  const readUse = (): Part => {
    const byte = input.byte();
    return { node: readNode(byte & ~NULLABLE), nullable: byte >= NULLABLE, names: [] };
  };

  const readNode = (code: number): Node => {
    const at = input.pos - 1;
    if (code === REFERENCE) return definitions[input.count(PLAIN)] ?? invalid("a reference names no definition", at);
    const node = new Node();
    nodes.push(node);
    if (code === DEFINITION) {
      node.label = `T${definitions.push(node) - 1}`;
      code = input.byte();
    }
    input.allocate(NODE_SIZE);
    if (code <= 0x11) {
      return Object.assign(node, { kind: "int", bits: code < 0x10 ? 8 << (code >> 1) : 0, signed: code % 2 === 1 });
    }
    const [, kind, detail] = CODES.find((row) => row[0] === code) ?? invalid(`no type here has the code ${code}`, at);
    node.kind = kind;
    if (typeof detail === "number") node.bits = detail;
    else if (detail === "fixed") node.length = input.count(PLAIN);
    else node.layout = detail;
    if (kind === "custom") node.uuid = uuidText(input.take(16));
    const count = hasNames(node)
      ? input.count(PLAIN)
      : kind === "map"
        ? 2
        : Number(kind === "array" || kind === "custom");
    const nests = Number(kind !== "enum" && count > 0);
    input.depth -= nests;
    input.allocate(0);
    while (node.parts.length < count) node.parts.push(hasNames(node) ? readNamed(node) : readUse());
    input.depth += nests;
    return node;
  };

  const readNamed = ({ kind, parts }: Node): Part => {
    const at = input.pos;
    const number = kind === "enum" ? input.svar() : undefined;
    const before = parts.at(-1)?.number;
    if (before !== undefined && number !== undefined && number <= before)
      invalid("an enum's numbers do not ascend", at);
    const names: string[] = [];
    for (let left = input.count(PLAIN) || invalid("a name is missing", at); left > 0; left--) {
      input.allocate(NODE_SIZE / 4);
      names.push(input.freshText(input.count(PLAIN)));
    }
    return { ...(kind === "enum" ? plain(UNIT) : readUse()), names, number };
  };

  const root = readUse();
  input.at(start, () => seal(nodes));
  return root;
}
