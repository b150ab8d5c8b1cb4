/** Reading a schema's JSON form. */

import { fail, shown, within } from "../error.js";
import { exceeded } from "../limits.js";
import { isObject, isUuid, LONE_SURROGATE, narrowed, type Fields, type Int } from "../values.js";
import { invalid, Node, plain, seal, storedRange, UNIT, type Kind, type Part, type Type } from "./model.js";

const MAX_DEPTH = 512;

/** The keys of each type, besides those that all have. */
const KEYS: Record<string, string | undefined> = {
  array: "element length layout",
  bool: "",
  complex: "bits size",
  custom: "uuid schema",
  enum: "values aliases fallback",
  float: "bits size",
  int: "signed bits size min max",
  map: "key value layout",
  object: "fields",
  ref: "",
  schema: "",
  string: "length",
  union: "cases fallback",
  variant: "",
};

/** `JSON.parse`, but an integer that it might round is a `bigint`. */
export function parseExactly(text: string): unknown {
  const MARK = "\0integer";
  const marked = (token: string): string => (/^-?\d{16,}$/.test(token) ? JSON.stringify({ [MARK]: token }) : token);
  const revived = (_: string, value: unknown): unknown =>
    isObject(value) && MARK in value ? narrowed(BigInt(value[MARK] as string)) : value;
  text = text.replace(/^\ufeff/, "");
  try {
    // The text as it is goes first, so that an error has its true position.
    JSON.parse(text);
    return JSON.parse(text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[-+.\w]+/g, marked), revived);
  } catch (error) {
    throw error instanceof SyntaxError ? fail("InvalidJson", error.message) : within(error);
  }
}

/** The integer that JSON spells, as a number or a string. */
export function integerOf(json: unknown): Int | undefined {
  if (typeof json === "number") return Number.isInteger(json) ? narrowed(BigInt(json)) : undefined;
  if (typeof json === "bigint") return narrowed(json);
  return typeof json === "string" && /^-?\d{1,320}$/.test(json) ? narrowed(BigInt(json)) : undefined;
}

const isText = (json: unknown): json is string => typeof json === "string" && !LONE_SURROGATE.test(json);
const isFlag = (json: unknown): json is boolean => typeof json === "boolean";
const isCount = (json: unknown): json is number => Number.isSafeInteger(json) && (json as number) >= 0;
const isNames = (json: unknown): json is string[] => Array.isArray(json) && json.every(isText);

function wrong(key: string): never {
  invalid(`\`${shown(key)}\` is missing or not valid`);
}

/** The value of a key that may be absent or null. */
function optional<T>(json: Fields, key: string, isValid: (value: unknown) => value is T): T | undefined {
  const value = (Object.hasOwn(json, key) ? json[key] : undefined) ?? undefined;
  return value === undefined || isValid(value) ? value : wrong(key);
}

/** Gives the root, and every node. */
export function typeFromJSON(document: unknown): [Type, Node[]] {
  const nodes: Node[] = [];
  const labelled = new Map<string, Node>();
  const undefinedLabels = new Set<string>();

  const nodeLabelled = (label: string): Node => {
    if (!labelled.has(label)) {
      labelled.set(label, Object.assign(new Node(), { label }));
      undefinedLabels.add(label);
    }
    return labelled.get(label) as Node;
  };

  const read = (json: unknown, depth: number, ownKeys = ""): Part => {
    if (depth > MAX_DEPTH) exceeded("depth");
    if (!isObject(json)) invalid("a type must be an object");
    let kind = (optional(json, "type", isText) ?? wrong("type")).toLowerCase().replace(/^integer$/, "int");
    if (kind === "object" && json.fields == null && (json.key ?? json.value) != null) kind = "map";
    const keys = (Object.hasOwn(KEYS, kind) ? KEYS[kind] : undefined) ?? invalid(`no type is named \`${shown(kind)}\``);
    const known = `type nullable doc id ${keys} ${ownKeys}`.match(/\w+/g) as string[];
    const stranger = Object.keys(json).find((key) => json[key] != null && !known.includes(key));
    if (stranger !== undefined) invalid(`a type \`${kind}\` has no key \`${shown(stranger)}\``);

    const label = optional(json, "id", isText);
    const node = label === undefined ? new Node() : nodeLabelled(label);
    const part: Part = { node, nullable: optional(json, "nullable", isFlag) ?? false, names: [] };
    const doc = optional(json, "doc", isText);
    (ownKeys || kind === "ref" ? part : node).doc = doc;
    if (kind === "ref") return label === undefined ? wrong("id") : part;
    if (label !== undefined && !undefinedLabels.delete(label)) invalid(`two types have the id \`${shown(label)}\``);
    nodes.push(node);
    node.kind = kind as Kind;
    readSettings(node, json);
    node.parts = readParts(node, json, depth + 1);
    const fallback = optional(json, "fallback", isText);
    if (fallback !== undefined) {
      node.fallback = node.parts.find(({ names }) => names.includes(fallback)) ?? wrong("fallback");
    }
    return part;
  };

  const readParts = ({ kind }: Node, json: Fields, depth: number): Part[] => {
    const inside = <T>(step: string | number, work: () => T): T => {
      try {
        return work();
      } catch (error) {
        throw within(error, step);
      }
    };
    if (kind === "enum") return membersOf(json);
    if (kind !== "object" && kind !== "union") {
      const keys =
        kind === "array" ? ["element"] : kind === "map" ? ["key", "value"] : kind === "custom" ? ["schema"] : [];
      return keys.map((key) => inside(key, () => read(json[key], depth)));
    }
    const key = kind === "object" ? "fields" : "cases";
    const named = (entry: Fields): Part => {
      const part = read(entry, depth, kind === "object" ? "name default weak" : "name");
      const names = [entry.name].flat();
      if (!isNames(names) || names.length === 0) wrong("name");
      return { ...part, names, default: entry.default, weak: optional(entry, "weak", isFlag) };
    };
    const entries = (optional(json, key, Array.isArray) ?? wrong(key)) as Fields[];
    return inside(key, () => entries.map((entry, index) => inside(index, () => named(entry))));
  };

  const root = read(document, 0);
  for (const label of undefinedLabels) invalid(`no type has the id \`${shown(label)}\``);
  seal(nodes);
  return [root, nodes];
}

function readSettings(node: Node, json: Fields): void {
  const { kind } = node;
  const size = optional(json, "size", isCount);
  const bits = optional(json, "bits", isCount) ?? (size === undefined ? undefined : 8 * size);
  const widths = kind === "int" ? [8, 16, 32, 64, 128, 256, 512, 1024] : kind === "float" ? [32, 64] : [64, 128];
  if (bits !== undefined && (!widths.includes(bits) || bits !== 8 * (size ?? bits / 8))) wrong("bits");
  node.bits = bits ?? (kind === "float" || kind === "complex" ? wrong("bits") : 0);
  node.signed = optional(json, "signed", isFlag) ?? false;
  node.length = optional(json, "length", isCount);
  const isLayout = (name: unknown): name is "blocks" | "columns" =>
    node.length === undefined && (name === "blocks" || (name === "columns" && kind === "array"));
  node.layout = optional(json, "layout", isLayout);
  if (kind === "custom") node.uuid = (optional(json, "uuid", isUuid) ?? wrong("uuid")).toLowerCase();

  const [least, greatest] = storedRange(node);
  for (const key of ["min", "max"] as const) {
    if (json[key] == null) continue;
    let bound = integerOf(json[key]) ?? wrong(key);
    // `JSON.parse` rounds the greatest integer of a type up to a power of two.
    if (typeof json[key] === "number" && typeof bound === "bigint" && key === "max" && !(bound & (bound - 1n))) bound--;
    node[key] = node.bits || bound < (node.min ?? least) || bound > greatest ? wrong(key) : bound;
  }
}

function membersOf(json: Fields): Part[] {
  const aliases = optional(json, "aliases", isObject) ?? {};
  const members = Object.entries(optional(json, "values", isObject) ?? wrong("values")).map(([key, value]) => {
    const isByNumber = typeof value === "string" && integerOf(key) !== undefined;
    const name = isByNumber ? value : key;
    const number = integerOf(isByNumber ? key : value) ?? wrong(key);
    if (!isText(name) || BigInt.asIntN(128, BigInt(number)) != number) wrong(key);
    return { ...plain(UNIT), names: [name, ...(optional(aliases, name, isNames) ?? [])], number };
  });
  const names = new Set(members.map((member) => member.names[0]));
  if (!Object.keys(aliases).every((name) => names.has(name))) wrong("aliases");
  if (new Set(members.map(({ number }) => number)).size < members.length) invalid("two members have one number");
  return members.sort((a, b) => (a.number < b.number ? -1 : 1));
}
