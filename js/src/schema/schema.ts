import type { Limits } from "../limits.js";
import { schemaFromJSON } from "../plan/defaults.js";
import { uuidText } from "../values.js";
import { ReadableSchema, schemaFromBytes } from "./base.js";
import { exactText, typeBytes, typeToJSON } from "./print.js";
import { sha256 } from "./sha256.js";

/** Says how values are stored. `T` is their type in TypeScript, which `schemer gen --lang ts` fills in. */
export class Schema<T = unknown> extends ReadableSchema<T> {
  #fingerprint?: string;

  /** Reads the binary form, which has no defaults, fallbacks or ranges. */
  static fromBytes<T = unknown>(bytes: Uint8Array | ArrayBuffer, limits?: Limits): Schema<T> {
    return new Schema(schemaFromBytes(bytes, limits).root);
  }

  /** Reads the JSON form, as text or as what `JSON.parse` made of it. */
  static fromJSON<T = unknown>(json: string | object): Schema<T> {
    return new Schema(schemaFromJSON(json).root);
  }

  toBytes(): Uint8Array {
    return typeBytes(this.root);
  }

  /** On an engine without `JSON.rawJSON`, an integer past 2^53 in this becomes a string. `toString` keeps it a number. */
  toJSON(): Record<string, unknown> {
    return typeToJSON(this.root);
  }

  /** The JSON form, as text. */
  override toString(): string {
    return exactText(this.toJSON());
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
