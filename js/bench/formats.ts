/** How each format encodes and decodes a list of records. */

import avro from "avsc";
import protobuf from "protobufjs";
import { Decoder, Encoder, Schema, type Options } from "schemer";
import { compiler } from "schemer/compile";

import type { Shape } from "./sets.js";

// The addon is chosen when the package is loaded.
process.env.MSGPACKR_NATIVE_ACCELERATION_DISABLED = "true";
const { isNativeAccelerationEnabled, Packr } = await import("msgpackr");
if (isNativeAccelerationEnabled) throw new Error("msgpackr's addon is loaded");

export interface Codec {
  encode(records: unknown[]): Uint8Array | string;
  decode(encoded: never): unknown;
}

function schemerType(shape: Shape): object {
  if (typeof shape === "string") {
    return shape === "string"
      ? { type: shape }
      : shape === "double"
        ? { type: "float", bits: 64 }
        : { type: "int", signed: true };
  }
  if ("list" in shape) return { type: "array", element: schemerType(shape.list) };
  if ("optional" in shape) return { ...schemerType(shape.optional), nullable: true };
  return {
    type: "object",
    fields: Object.entries(shape.fields).map(([name, field]) => ({ name, ...schemerType(field) })),
  };
}

function schemer(shape: Shape, options: Options): Codec {
  const schema = Schema.fromJSON(schemerType({ list: shape }));
  const [encoder, decoder] = [new Encoder(schema, options), new Decoder(schema, undefined, options)];
  return { encode: (records) => encoder.encode(records), decode: (bytes: Uint8Array) => decoder.decode(bytes) };
}

function avroType(shape: Shape, name: string): unknown {
  if (typeof shape === "string") return shape;
  if ("list" in shape) return { type: "array", items: avroType(shape.list, name) };
  if ("optional" in shape) return ["null", avroType(shape.optional, name)];
  return {
    type: "record",
    name,
    fields: Object.entries(shape.fields).map(([key, field]) => ({ name: key, type: avroType(field, key) })),
  };
}

function avsc(shape: Shape): Codec {
  const type = avro.Type.forSchema(avroType({ list: shape }, "Row") as avro.Schema);
  // `toBuffer` would encode twice whatever passes its small buffer.
  const buffer = Buffer.alloc(8 << 20);
  return {
    encode: (records) => Buffer.from(buffer.subarray(0, type.encode(records, buffer))),
    decode: (bytes: Buffer): unknown => type.fromBuffer(bytes),
  };
}

function protobufjs(shape: Shape): Codec {
  const root = new protobuf.Root();
  const typeName = (given: Shape, name: string): string => {
    // Times fit a double exactly, which spares protobufjs its `Long` objects.
    if (typeof given === "string") return { string: "string", int: "sint32", long: "double", double: "double" }[given];
    if (!("fields" in given)) return typeName("list" in given ? given.list : given.optional, name);
    const type = new protobuf.Type(name);
    Object.entries(given.fields).forEach(([key, field], index) => {
      const rule = typeof field === "object" && "list" in field ? "repeated" : "optional";
      type.add(
        new protobuf.Field(key, index + 1, typeName(field, `${name}_${key}`), rule, undefined, { packed: true }),
      );
    });
    root.add(type);
    return name;
  };
  const all = root.lookupType(typeName({ fields: { records: { list: shape } } }, "All"));
  return {
    encode: (records) => all.encode({ records }).finish(),
    decode: (bytes: Uint8Array) => (all.decode(bytes) as unknown as { records: unknown }).records,
  };
}

function msgpackr(bundleStrings: boolean): Codec {
  const packr = new Packr({ structures: [], bundleStrings });
  return {
    encode: (records) => Buffer.from(packr.pack(records)),
    decode: (bytes: Uint8Array): unknown => packr.unpack(bytes),
  };
}

/** JSON is given a string, and so does not pay for UTF-8. */
export const FORMATS: Record<string, (shape: Shape) => Codec> = {
  JSON: () => ({ encode: (records) => JSON.stringify(records), decode: (text: string): unknown => JSON.parse(text) }),
  compiled: (shape) => schemer(shape, { compiler }),
  default: (shape) => schemer(shape, {}),
  avsc,
  protobufjs,
  msgpackr: () => msgpackr(false),
  "msgpackr, bundled strings": () => msgpackr(true),
};
