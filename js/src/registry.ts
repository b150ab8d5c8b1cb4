import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";
import { fail } from "./error.js";
import type { DecodeOptions } from "./options.js";
import { VARIANT } from "./schema/binary.js";
import { Schema } from "./schema/schema.js";
import { isUuid, Typed } from "./values.js";

/** Gives a custom type a form of your own. `Stored` is the value of its representation. */
export interface Hook<Value = unknown, Stored = unknown> {
  readonly uuid: string;
  decode(stored: Stored): Value;
  encode(value: Value): Stored;
}

/** Your hooks, and the schemas that messages name by their fingerprints. */
export class Registry {
  readonly #schemas = new Map<string, Schema>();
  readonly #hooks = new Map<string, Hook>();
  readonly #options: DecodeOptions;
  readonly #variant = Schema.fromBytes(Uint8Array.of(VARIANT));
  #encoder: Encoder | undefined;
  #decoders = new WeakMap<Schema, Decoder>();

  /** The options are those of its messages. */
  constructor(options: Omit<DecodeOptions, "registry" | "compiler"> = {}) {
    this.#options = { ...options, registry: this };
  }

  register(schema: Schema): this {
    // What a message was written in does not depend on the defaults or ranges that this copy has.
    this.#schemas.set(schema.fingerprint, Schema.fromBytes(schema.toBytes(), this.#options.limits));
    return this;
  }

  /** It may take the place of a standard hook. Encoders and decoders that were made before do not use it. */
  registerHook<Value, Stored>(hook: Hook<Value, Stored>): this {
    const uuid = isUuid(hook.uuid) ? hook.uuid.toLowerCase() : fail("InvalidSchema", "a hook's `uuid` is no UUID");
    if (this.#hooks.has(uuid)) fail("DuplicateHook", `a hook is already registered for ${uuid}`);
    this.#hooks.set(uuid, hook);
    this.#encoder = undefined;
    this.#decoders = new WeakMap();
    return this;
  }

  schema(fingerprint: string): Schema | undefined {
    return this.#schemas.get(fingerprint);
  }

  /** @internal */
  hook(uuid: string): Hook | undefined {
    return this.#hooks.get(uuid);
  }

  /** A value with its schema in front, or with only the fingerprint if the schema is registered and longer. */
  encodeMessage<T>(schema: Schema<T>, value: NoInfer<T>): Uint8Array<ArrayBuffer> {
    return (this.#encoder ??= new Encoder(this.#variant, this.#options)).encode(new Typed(schema, value));
  }

  /** The value in a message, resolved to `reader` if there is one. */
  decodeMessage<T = unknown>(bytes: Uint8Array | ArrayBuffer, reader?: Schema<T>): T {
    const wanted = reader ?? this.#variant;
    let decoder = this.#decoders.get(wanted);
    if (!decoder) this.#decoders.set(wanted, (decoder = new Decoder(this.#variant, wanted, this.#options)));
    return decoder.decode(bytes) as T;
  }
}
