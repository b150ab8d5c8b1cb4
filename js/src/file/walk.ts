/** Going through a file's frames in order, and checking each. */

import { fail } from "../error.js";
import { Queue, type Chunk } from "../input.js";
import { exceeded, maxFrame, type Limits } from "../limits.js";
import { crc32 } from "./crc32.js";
import {
  agreesWithMarker,
  COLUMNS,
  COPY,
  END_BYTE,
  FIRST,
  HEADER_SIZE,
  markers,
  MAX_RECORDS,
  MORE,
  OPTIONAL_KIND,
  parseHeader,
  ROWS,
  SCHEMA_FRAME,
  VERSION,
  type Header,
} from "./header.js";

/** More zeros than these at the end of a file are no torn tail. */
const MAX_TORN_ZEROS = 2 ** 30;

export interface Frame {
  header: Header;
  offset: number;
  stored: Uint8Array;
}

export async function* framesOf(chunks: AsyncIterator<Chunk, void>, limits: Limits): AsyncGenerator<Frame, void> {
  const queue = new Queue();
  const fill = async (size: number): Promise<Uint8Array> => {
    while (queue.length < size) {
      const next = await chunks.next();
      if (next.done) break;
      queue.push(next.value);
    }
    return queue.peek(size);
  };

  /** Throws for what is no intact frame: `size` bytes were wanted, and `cause` is what is wrong if they are all there. */
  const damaged = async (size: number, cause: string): Promise<never> => {
    const { offset } = queue;
    const bytes = queue.take(size);
    // A loss of power can leave zeros where data was never written.
    let end = bytes.length;
    while (end > 0 && bytes[end - 1] === 0) end--;
    const written = bytes.subarray(0, end);
    const holdsHeader = [...markers(written, 8)].some((at) => at > 0 && parseHeader(written.subarray(at)));
    let isTorn = end < size && agreesWithMarker(written) && !holdsHeader;
    while (isTorn && (await fill(1)).length > 0) {
      isTorn = queue.take(queue.length).every((byte) => byte === 0) && queue.offset - offset - end <= MAX_TORN_ZEROS;
    }
    return isTorn
      ? fail("TornTail", "the file is cut short, as after a crash", offset)
      : fail("Corrupt", cause, offset);
  };

  for (let last: Header | undefined; ;) {
    const { offset } = queue;
    const head = await fill(HEADER_SIZE);
    if (head.length === 0 && last && !(last.flags & MORE)) return;
    const isForeign = offset === 0 && !agreesWithMarker(head);
    const header =
      parseHeader(head) ??
      (await damaged(HEADER_SIZE, isForeign ? "this is no Schemer file" : "a frame's header is damaged"));
    check(header, limits, offset);
    if (!follows(header, last)) fail("Corrupt", "a frame is missing, repeated or out of order", offset);
    const size = HEADER_SIZE + header.storedSize + 1;
    const bytes = await fill(size);
    const stored = bytes.subarray(HEADER_SIZE, size - 1);
    if (bytes.length < size || bytes[size - 1] !== END_BYTE || crc32(stored) !== header.payloadChecksum) {
      await damaged(size, "a frame fails its checksum");
    }
    queue.take(size);
    last = header;
    yield { header, offset, stored };
  }
}

function follows(header: Header, last: Header | undefined): boolean {
  if (header.flags & FIRST) return !last || !(last.flags & MORE);
  return header.previous === last?.checksum && header.firstRecord === last.firstRecord + last.records;
}

function check(header: Header, limits: Limits, offset: number): void {
  const { version, kind, flags, compression, records, expandedSize, storedSize } = header;
  const isBlock = kind === ROWS || kind === COLUMNS;
  const tooNew = (what: string): never =>
    fail("Unsupported", `the file needs a newer release of Schemer: it has ${what}`, offset);
  if (version !== VERSION) tooNew(`format version ${version}`);
  if (!isBlock && kind !== SCHEMA_FRAME && kind < OPTIONAL_KIND) tooNew(`frame kind ${kind}`);
  if (flags >= 2 * COPY) tooNew(`frame flags ${flags}`);
  if (compression > 3) tooNew(`compression ${compression}`);
  if (expandedSize > maxFrame(limits)) exceeded("frame", offset);
  if (
    7 * storedSize > 8 * expandedSize ||
    records > (isBlock ? MAX_RECORDS : 0) ||
    (isBlock && records === 0 && expandedSize > 0) ||
    (flags & (FIRST | COPY) && kind !== SCHEMA_FRAME)
  ) {
    fail("Malformed", "a frame's header contradicts itself", offset);
  }
}
