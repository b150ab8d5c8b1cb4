/** The header of a file's frame, and the escaping that keeps its marker out of payloads. */

import { Schema } from "../schema/schema.js";
import { joined, uuidBytes } from "../values.js";
import { viewOf } from "../wire/reader.js";
import { crc32 } from "./crc32.js";

export const MARKER = /* @__PURE__ */ Uint8Array.of(0xf5, 0x53, 0x43, 0x48, 0x4d, 0x52, 0xc1, 0x0a);
export const HEADER_SIZE = 64;
export const END_BYTE = 0xb7;
export const VERSION = 1;
export const MAX_RECORDS = 2 ** 20;

export const SCHEMA_FRAME = 1;
export const ROWS = 2;
export const COLUMNS = 3;
/** From this kind on, a reader may pass over a frame that it does not know. */
export const OPTIONAL_KIND = 0x80;

export const FIRST = 1;
export const MORE = 2;
export const ESCAPED = 4;
export const COPY = 8;

/** The offset and the size of each number. Those of 8 bytes never reach 2^53 in a file that exists. */
const NUMBERS = {
  checksum: [8, 4],
  version: [12, 1],
  kind: [13, 1],
  flags: [14, 1],
  compression: [15, 1],
  previous: [16, 4],
  payloadChecksum: [20, 4],
  schemaDistance: [32, 8],
  firstRecord: [40, 8],
  records: [48, 4],
  expandedSize: [52, 6],
  storedSize: [58, 6],
} as const;
const SCHEMA_ID = 24;

export type Header = Record<keyof typeof NUMBERS, number> & { schemaId: bigint };

export const schemaId = (schema: Schema): bigint => viewOf(uuidBytes(schema.fingerprint)).getBigUint64(0);

export const agreesWithMarker = (bytes: Uint8Array, size = MARKER.length): boolean =>
  bytes.subarray(0, size).every((byte, at) => byte === MARKER[at]);

/** The header that `bytes` begin with, if it is whole and right. */
export function parseHeader(bytes: Uint8Array): Header | undefined {
  if (bytes.length < HEADER_SIZE || !agreesWithMarker(bytes)) return undefined;
  const header = { schemaId: viewOf(bytes).getBigUint64(SCHEMA_ID) } as Header;
  for (const [name, [at, size]] of Object.entries(NUMBERS)) {
    header[name as keyof typeof NUMBERS] = bytes
      .subarray(at, at + size)
      .reduceRight((high, byte) => 256 * high + byte, 0);
  }
  return header.checksum === crc32(bytes.subarray(12, HEADER_SIZE)) ? header : undefined;
}

/** It works out the checksum. */
export function headerBytes(header: Omit<Header, "checksum">): Uint8Array {
  const bytes = new Uint8Array(HEADER_SIZE);
  bytes.set(MARKER);
  for (const [name, [at, size]] of Object.entries(NUMBERS)) {
    const number = name === "checksum" ? 0 : header[name as Exclude<keyof typeof NUMBERS, "checksum">];
    for (let nth = 0; nth < size; nth++) bytes[at + nth] = Math.floor(number / 256 ** nth);
  }
  viewOf(bytes).setBigUint64(SCHEMA_ID, header.schemaId);
  viewOf(bytes).setUint32(8, crc32(bytes.subarray(12)), true);
  return bytes;
}

/** Each position at which so many of the marker's first bytes stand. */
export function* markers(bytes: Uint8Array, size: number): Generator<number> {
  for (let at = bytes.indexOf(MARKER[0]); at >= 0 && at + size <= bytes.length; at = bytes.indexOf(MARKER[0], at + 1)) {
    if (bytes[at + 1] === MARKER[1] && agreesWithMarker(bytes.subarray(at), size)) yield at;
  }
}

/** The payload, cut after each occurrence of the marker's first seven bytes. */
function pieces(payload: Uint8Array): Uint8Array[] {
  const cuts = [0, ...Array.from(markers(payload, 7), (at) => at + 7)];
  return cuts.map((cut, nth) => payload.subarray(cut, cuts[nth + 1]));
}

export function escaped(payload: Uint8Array): Uint8Array {
  return joined(pieces(payload).flatMap((piece, nth) => (nth === 0 ? [piece] : [Uint8Array.of(0), piece])));
}

/** Nothing if a zero is missing. */
export function unescaped(payload: Uint8Array): Uint8Array | undefined {
  const [first, ...rest] = pieces(payload);
  return rest.every((piece) => piece[0] === 0) ? joined([first, ...rest.map((piece) => piece.subarray(1))]) : undefined;
}

/** The schema of what follows the schema in its frame. */
export const metadataSchema = (): Schema<Record<string, Uint8Array>> =>
  Schema.fromBytes(Uint8Array.of(0x28, 0x20, 0x24, 0x00));
