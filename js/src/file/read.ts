/** Reading a file's records. */

import { Decoder } from "../decoder.js";
import { fail, moved, SchemerError, within } from "../error.js";
import { chunksOf, type Input } from "../input.js";
import { exceeded, maxAllocation, maxDepth, maxEmptyItems, NO_LIMITS_SET } from "../limits.js";
import type { DecodeOptions } from "../options.js";
import type { Link } from "../plan/steps.js";
import { readCell } from "../read/cells.js";
import { Column } from "../read/column.js";
import { readAlone } from "../read/rows.js";
import { readType } from "../schema/binary.js";
import { Schema } from "../schema/schema.js";
import { PLAIN } from "../wire/forms.js";
import { Reader } from "../wire/reader.js";
import {
  COLUMNS,
  COPY,
  ESCAPED,
  HEADER_SIZE,
  metadataSchema,
  OPTIONAL_KIND,
  SCHEMA_FRAME,
  schemaId,
  unescaped,
} from "./header.js";
import { framesOf, type Frame } from "./walk.js";

/** A batch ends once it has so many records, or takes so much memory. */
const BATCH_RECORDS = 4096;
const BATCH_MEMORY = 16 << 20;

/** In the order of their codes, from 1. */
const COMPRESSIONS = ["lz4", "zstd", "brotli"] as const;

/** `schemer/lz4`, `schemer/zstd` and `schemer/brotli` each export one. */
export interface Decompressor {
  readonly name: (typeof COMPRESSIONS)[number];
  /** `size` is how many bytes the file says that there are. */
  decompress(stored: Uint8Array, size: number): Uint8Array | Promise<Uint8Array>;
}

export interface ReadOptions<T> extends DecodeOptions {
  /** Every part is resolved to this. Without it, each record has the schema of its part. */
  reader?: Schema<T>;
  decompressors?: Decompressor[];
}

/** A run of a file's records that were written in one schema. */
export interface Part {
  readonly schema: Schema;
  readonly metadata: Record<string, Uint8Array>;
}

export interface Batch<T> {
  readonly part: Part;
  readonly records: T[];
}

/** The records of a file. Every checksum is checked, and damage is thrown after the records that come before it. */
export async function* readFile<T = unknown>(input: Input, options?: ReadOptions<T>): AsyncGenerator<T, void> {
  for await (const { records } of readBatches(input, options)) for (const record of records) yield record;
}

/** Like `readFile`, but faster, and it tells each record's part. A part opens with a batch of no records. */
export async function* readBatches<T = unknown>(
  input: Input,
  options: ReadOptions<T> = {},
): AsyncGenerator<Batch<T>, void> {
  const chunks = chunksOf(input);
  let current: { part: Part; id: bigint; root: Link } | undefined;
  let count = 0;
  try {
    for await (const frame of framesOf(chunks, options.limits ?? NO_LIMITS_SET)) {
      const { header, offset } = frame;
      if (header.kind >= OPTIONAL_KIND) continue;
      const isNewPart = header.kind === SCHEMA_FRAME && !(header.flags & COPY);
      const payload = isNewPart || header.records > 0 ? await expanded(frame, options) : undefined;
      // A byte of a payload that was compressed or escaped has no place of its own in the file.
      const isAsStored = payload === frame.stored;
      try {
        if (payload && isNewPart) {
          const part = partOf(payload, options);
          current = { part, id: schemaId(part.schema), root: new Decoder(part.schema, options.reader, options).root };
        }
        if (current?.id !== header.schemaId) fail("Corrupt", "the schema of a block is missing");
        const { part, root } = current;
        if (isNewPart) yield { part, records: [] };
        else if (payload)
          for (const records of batchesOf(new Reader(payload, options), frame, root, count))
            yield { part, records: records as T[] };
      } catch (error) {
        const hasOffset = error instanceof SchemerError && error.offset !== undefined;
        throw moved(within(error), (at) => offset + (isAsStored && hasOffset ? HEADER_SIZE + at : 0));
      }
      count += header.records;
    }
  } finally {
    await chunks.return();
  }
}

async function expanded(
  { header, offset, stored }: Frame,
  { decompressors = [] }: ReadOptions<unknown>,
): Promise<Uint8Array> {
  let payload = header.flags & ESCAPED ? unescaped(stored) : stored;
  if (payload && header.compression > 0) {
    const name = COMPRESSIONS[header.compression - 1];
    const missing = `the file is compressed with ${name}: import it from "schemer/${name}", and pass it in \`decompressors\``;
    const decompressor = decompressors.find((given) => given.name === name) ?? fail("Unsupported", missing, offset);
    try {
      payload = await decompressor.decompress(payload, header.expandedSize);
    } catch (cause) {
      throw new SchemerError("Malformed", `a payload is not valid ${name}`, offset, "", { cause });
    }
  }
  return payload?.length === header.expandedSize
    ? payload
    : fail("Malformed", "a payload is not of the size that its header states", offset);
}

function partOf(payload: Uint8Array, { limits }: ReadOptions<unknown>): Part {
  return new Reader(payload, { limits }).whole((input) => {
    const schema = new Schema(readType(input));
    // The metadata nests two deep, whatever the limit.
    input.depth = Math.max(maxDepth(input.limits), 2);
    return { schema, metadata: readAlone(input, new Decoder(metadataSchema()).root) as Part["metadata"] };
  });
}

/** Gives a function that reads the next record of a block of columns. After the last, the cursor is at the end. */
function columnRecords(input: Reader, count: number, root: Link): () => unknown {
  const miscounted = (): never =>
    fail("Malformed", "a block does not have the records that its header states", input.pos);
  if (input.count(PLAIN) !== count) miscounted();
  const { workingMemory } = input;
  let column: Column;
  let [row, rows, groupEnd] = [0, 0, input.pos];
  return () => {
    if (row === rows) {
      [row, rows] = [0, input.count(PLAIN)];
      if (rows === 0 || (count -= rows) < 0) miscounted();
      input.workingMemory = workingMemory;
      column = new Column(input, root.writer, rows);
      groupEnd = input.pos;
    }
    const record = readCell(column, row++, root);
    input.pos = groupEnd;
    return record;
  };
}

function* batchesOf(input: Reader, { header }: Frame, root: Link, first: number): Generator<unknown[]> {
  const { limits, end } = input;
  const next =
    header.kind === COLUMNS ? columnRecords(input, header.records, root) : (): unknown => readAlone(input, root);
  const [memoryEach, itemsEach] = [maxAllocation(limits, end), maxEmptyItems(limits, end)];
  let itemsLeft = 4 * Math.max(itemsEach, maxEmptyItems(NO_LIMITS_SET, end));
  for (let index = 0; index < header.records;) {
    const records: unknown[] = [];
    try {
      for (let memory = 0; index < header.records && records.length < BATCH_RECORDS && memory < BATCH_MEMORY; index++) {
        input.renew();
        // A column's empty items are counted for all its rows at once, so there the block has one allowance.
        const allowed = header.kind === COLUMNS ? (input.emptyItems = itemsLeft) : itemsEach;
        const record = next();
        input.allocate(0);
        memory += memoryEach - input.memory;
        if ((itemsLeft -= allowed - input.emptyItems) < 0) exceeded("emptyItems");
        records.push(record);
      }
    } catch (error) {
      if (records.length > 0) yield records;
      throw within(error, first + index, input.pos);
    }
    yield records;
  }
  if (input.pos < end) fail("TrailingBytes", "bytes are left over after a block's records", input.pos);
}
