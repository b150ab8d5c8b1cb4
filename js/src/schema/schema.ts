import { within } from "../error.js";
import type { Limits } from "../limits.js";
import { checkDefaults } from "../plan/defaults.js";
import { uuidText } from "../values.js";
import { Reader } from "../wire/reader.js";
import { readType, typeBytes } from "./binary.js";
import { parseExactly, typeFromJSON } from "./json.js";
import type { Type } from "./model.js";
import { typeToJSON } from "./print.js";
import { sha256 } from "./sha256.js";

/** Says how values are stored. `T` is their type in TypeScript, which `schemer gen --lang ts` fills in. */
export class Schema<T = unknown> {
  /** This only carries `T`, and has no value. */
  declare readonly valueType?: T;
  #fingerprint?: string;

  /** @internal */
  constructor(
    /** @internal */
    readonly root: Type,
  ) {}

  /** Reads the binary form, which has no defaults, fallbacks or ranges. */
  static fromBytes<T = unknown>(bytes: Uint8Array, limits?: Limits): Schema<T> {
    return new Schema(new Reader(bytes, { limits }).whole(readType));
  }

  /** Reads the JSON form, as text or as what `JSON.parse` made of it. */
  static fromJSON<T = unknown>(json: string | object): Schema<T> {
    try {
      const [root, nodes] = typeFromJSON(typeof json === "string" ? parseExactly(json) : json);
      checkDefaults(nodes);
      return new Schema(root);
    } catch (error) {
      throw within(error);
    }
  }

  toBytes(): Uint8Array {
    return typeBytes(this.root);
  }

  toJSON(): Record<string, unknown> {
    return typeToJSON(this.root);
  }

  /** A UUID that two schemas share just if they have the same bytes. */
  get fingerprint(): string {
    if (this.#fingerprint === undefined) {
      const hash = sha256(this.toBytes());
      hash[6] = (hash[6] & 0x0f) | 0x80;
      hash[8] = (hash[8] & 0x3f) | 0x80;
      this.#fingerprint = uuidText(hash.subarray(0, 16));
    }
    return this.#fingerprint;
  }
}
