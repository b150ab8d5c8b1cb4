/** Writing a file of rows. */

import { Encoder } from "../encoder.js";
import { within } from "../error.js";
import { exceeded, maxFrame, NO_LIMITS_SET } from "../limits.js";
import type { Options } from "../options.js";
import type { Schema } from "../schema/schema.js";
import { joined } from "../values.js";
import { viewOf } from "../wire/reader.js";
import { textBytes, Writer } from "../wire/writer.js";
import { crc32 } from "./crc32.js";
import {
  COPY,
  END_BYTE,
  ESCAPED,
  escaped,
  FIRST,
  headerBytes,
  MARKER,
  markers,
  MAX_RECORDS,
  metadataSchema,
  MORE,
  ROWS,
  SCHEMA_FRAME,
  schemaId,
  VERSION,
} from "./header.js";

/** A spare copy of the schema follows the first block, and then comes this far apart. */
const COPY_DISTANCE = 4 << 20;
const MAX_BLOCK_EMPTY_ITEMS = 2 ** 20;

export interface WriteOptions extends Options {
  metadata?: Record<string, string | Uint8Array>;
  /** About how many bytes of records fill a block. The default is 64 KiB. */
  blockSize?: number;
}

/** Writes a file a frame at a time. Files that are joined end to end are a file too, which is how to append. */
export class FileWriter<T = unknown> {
  readonly #encoder: Encoder<T>;
  readonly #sink: (bytes: Uint8Array<ArrayBuffer>) => void;
  readonly #block: Writer;
  readonly #blockSize: number;
  readonly #schemaPayload: Uint8Array;
  readonly #schemaId: bigint;
  /** The records of the block, and their values that take no bytes. */
  #pending = 0;
  #emptyItems = 0;
  /** The records in frames before. */
  #written = 0;
  #previous = 0;
  /** The bytes since the latest schema frame began. It is 0 only before the first. */
  #schemaDistance = 0;
  #isOpen = false;

  /** `sink` gets the bytes in order. */
  constructor(schema: Schema<T>, sink: (bytes: Uint8Array<ArrayBuffer>) => void, options: WriteOptions = {}) {
    const entries = Object.entries(options.metadata ?? {});
    const metadata = entries.map(
      ([key, value]) => [key, typeof value === "string" ? textBytes(value) : value] as const,
    );
    this.#schemaPayload = joined([
      schema.toBytes(),
      new Encoder(metadataSchema()).encode(Object.fromEntries(metadata)),
    ]);
    this.#schemaId = schemaId(schema);
    this.#encoder = new Encoder(schema, options);
    this.#sink = sink;
    this.#block = new Writer(options.limits ?? NO_LIMITS_SET, false);
    this.#blockSize = options.blockSize ?? 64 << 10;
    if (this.#schemaPayload.length > maxFrame(this.#block.limits)) exceeded("frame");
  }

  /** A record that throws is left out, and others may follow it. */
  write(record: T): void {
    const block = this.#block;
    const most = maxFrame(block.limits);
    try {
      this.#encoder.put(block, record);
      if (block.pos - block.start > most) {
        block.pos = block.start;
        exceeded("frame");
      }
    } catch (error) {
      throw within(error, this.#written + this.#pending);
    }
    if (block.pos > most) this.#endBlock(block.start, MORE);
    this.#pending++;
    this.#emptyItems += block.emptyItems;
    const isFull =
      block.pos >= this.#blockSize || this.#pending === MAX_RECORDS || this.#emptyItems >= MAX_BLOCK_EMPTY_ITEMS;
    if (isFull) this.#endBlock(block.pos, MORE);
  }

  /** Gives the sink what is left, so that it has a whole file. Call this last; more records may still follow. */
  flush(): void {
    if (this.#pending > 0 || this.#isOpen) this.#endBlock(this.#block.pos, 0);
    else if (this.#schemaDistance === 0) this.#frame(SCHEMA_FRAME, FIRST, 0, this.#schemaPayload);
  }

  /** Writes the first `size` bytes of the block, and keeps the rest. */
  #endBlock(size: number, more: number): void {
    const block = this.#block;
    if (this.#schemaDistance === 0) this.#frame(SCHEMA_FRAME, FIRST | MORE, 0, this.#schemaPayload);
    const isFar = this.#schemaDistance + size >= Math.max(COPY_DISTANCE, 256 * this.#schemaPayload.length);
    const addsCopy = this.#pending > 0 && (this.#written === 0 || isFar);
    this.#frame(ROWS, addsCopy ? MORE : more, this.#pending, block.bytes.subarray(0, size));
    block.bytes.copyWithin(0, size, block.pos);
    block.pos -= size;
    this.#pending = this.#emptyItems = 0;
    if (addsCopy) this.#frame(SCHEMA_FRAME, COPY | more, 0, this.#schemaPayload);
  }

  #frame(kind: number, flags: number, records: number, payload: Uint8Array): void {
    const holdsMarker = !markers(payload, MARKER.length).next().done;
    const stored = holdsMarker ? escaped(payload) : payload;
    const header = headerBytes({
      version: VERSION,
      kind,
      flags: flags | (holdsMarker ? ESCAPED : 0),
      compression: 0,
      previous: this.#previous,
      payloadChecksum: crc32(stored),
      schemaId: this.#schemaId,
      schemaDistance: this.#schemaDistance,
      firstRecord: this.#written,
      records,
      expandedSize: payload.length,
      storedSize: stored.length,
    });
    const frame = joined([header, stored, Uint8Array.of(END_BYTE)]);
    const { length } = frame;
    this.#sink(frame);
    this.#previous = viewOf(header).getUint32(8, true);
    this.#written += records;
    this.#schemaDistance = (kind === SCHEMA_FRAME ? 0 : this.#schemaDistance) + length;
    this.#isOpen = (flags & MORE) !== 0;
  }
}

/** A whole file, in memory. */
export function writeFile<T>(
  schema: Schema<T>,
  records: Iterable<NoInfer<T>>,
  options?: WriteOptions,
): Uint8Array<ArrayBuffer> {
  const frames: Uint8Array[] = [];
  const writer = new FileWriter(schema, (frame) => frames.push(frame), options);
  for (const record of records) writer.write(record);
  writer.flush();
  return joined(frames);
}
