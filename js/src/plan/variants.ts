/** The plans for what variants hold, which are made as their schemas turn up. */

import { fail } from "../error.js";
import type { DecodeOptions } from "../options.js";
import { NULLABLE, readType, REGISTERED, VARIANT } from "../schema/binary.js";
import { type Type } from "../schema/model.js";
import { toHex, uuidText } from "../values.js";
import type { Reader } from "../wire/reader.js";
import type { Plan } from "./planner.js";
import type { Link } from "./steps.js";

/** Past this much memory, the plans are forgotten. */
const MAX_SIZE = 16 << 20;

/** Reads a schema that is a value or a variant's, and so may be named by its fingerprint. */
export function readSchema(input: Reader): Type {
  const start = input.pos;
  if (input.byte() === REGISTERED) {
    const fingerprint = uuidText(input.take(16));
    return (
      input.registry?.schema(fingerprint)?.root ??
      fail("UnknownSchema", `the schema ${fingerprint} is not registered`, start)
    );
  }
  input.pos = start;
  return readType(input);
}

/** Moves past a variant if it is null, and otherwise stays before its schema. */
export function isNullVariant(input: Reader): boolean {
  const code = input.byte();
  if (code === (VARIANT | NULLABLE)) return true;
  input.pos--;
  return code === VARIANT && fail("Malformed", "a variant holds a variant directly", input.pos);
}

export class VariantPlans {
  readonly #links = new Map<string, Link>();
  #size = 0;

  constructor(
    private readonly options: DecodeOptions,
    private readonly plan: (writer: Type, reader: Type, isLazy: boolean) => Plan,
  ) {}

  /** Makes a function that reads a variant's schema. Without a `reader`, the content is read as it is. */
  content(reader: Type | undefined, isLazy: boolean): (input: Reader) => Link | undefined {
    const prefix = `${reader?.node.id} ${reader?.nullable} ${isLazy} `;
    // Most variants hold one of a few small types, which then need no parsing.
    const short = new Map<number, Link>();
    return (input) => {
      const start = input.pos;
      if (isNullVariant(input)) return undefined;
      // No schema begins with another, so the first match is the right one.
      for (let at = start, id = 1; at < Math.min(start + 3, input.end);) {
        const found = short.get((id = (id << 8) | input.bytes[at++]));
        if (found) {
          input.pos = at;
          return found;
        }
      }
      const { memory } = input;
      const schema = readSchema(input);
      const bytes = input.bytes.subarray(start, input.pos);
      // Only a typed value keeps its schema.
      if (reader || this.options.variants !== "typed") input.memory = memory;
      const link = input.at(start, () => this.#link(prefix + toHex(bytes), schema, reader, isLazy));
      if (bytes.length <= 3 && short.size < 64)
        short.set(
          bytes.reduce((id, byte) => (id << 8) | byte, 1),
          link,
        );
      return link;
    };
  }

  #link(id: string, schema: Type, reader: Type | undefined, isLazy: boolean): Link {
    let link = this.#links.get(id);
    if (!link) {
      const { root, size } = this.plan(schema, reader ?? schema, isLazy);
      link = (reader ? undefined : this.options.extensions?.typedLink(root, this.options)) ?? root;
      if ((this.#size += size + id.length) > MAX_SIZE) {
        this.#links.clear();
        this.#size = 0;
      }
      this.#links.set(id, link);
    }
    return link;
  }
}
