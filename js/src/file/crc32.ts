import { viewOf } from "../wire/reader.js";

let tables: Int32Array | undefined;

/** Four tables: for a byte, and for a byte that one, two or three more follow. */
function makeTables(): Int32Array {
  const made = new Int32Array(1024);
  for (let index = 0; index < made.length; index++) {
    let crc = index < 256 ? index : made[index - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    made[index] = crc;
  }
  return made;
}

/** The checksum of zlib and PNG. Browsers do not offer it. */
export function crc32(bytes: Uint8Array): number {
  const table = (tables ??= makeTables());
  const view = viewOf(bytes);
  let crc = -1;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= view.getInt32(at, true);
    crc =
      table[768 + (crc & 0xff)] ^
      table[512 + ((crc >>> 8) & 0xff)] ^
      table[256 + ((crc >>> 16) & 0xff)] ^
      table[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]) & 0xff];
  return ~crc >>> 0;
}
