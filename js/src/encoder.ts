import { NO_LIMITS_SET } from "./limits.js";
import type { Options } from "./options.js";
import type { Schema } from "./schema/schema.js";
import { Writer } from "./wire/writer.js";
import { putWhole, slotsOf, type Slot } from "./write/slots.js";

/** A buffer up to this size is kept for the next value. */
const MAX_SPARE = 4 << 20;

/** Writes values in one schema. Making one takes time, so keep it. */
export class Encoder<T = unknown> {
  readonly #slot: Slot;
  readonly #options: Options;
  #spare: Writer | undefined;

  constructor(
    readonly schema: Schema<T>,
    options: Options = {},
  ) {
    this.#options = { ...options };
    const slots = slotsOf(schema.root.node, this.#options);
    options.compiler?.writing(slots);
    this.#slot = slots[0];
  }

  /** Throws if the schema does not hold the value exactly. */
  encode(value: T): Uint8Array<ArrayBuffer> {
    // A hook may call this again, and then gets a buffer of its own.
    const out = this.#spare ?? new Writer(this.#options.limits ?? NO_LIMITS_SET);
    this.#spare = undefined;
    out.pos = 0;
    this.put(out, value);
    if (out.bytes.length <= MAX_SPARE) this.#spare = out;
    return out.bytes.slice(0, out.pos);
  }

  /** @internal */
  put(out: Writer, value: T): void {
    putWhole(out, this.#slot, this.schema.root, value);
  }
}
