/** A column, which is unpacked when a row of it is first wanted. One that never is, is jumped. */

import { fail } from "../error.js";
import { maxEmptyItems } from "../limits.js";
import { fixedTextCheck } from "../plan/numbers.js";
import { holdsData, storedRange, type Type } from "../schema/model.js";
import { PLAIN } from "../wire/forms.js";
import type { Reader } from "../wire/reader.js";
import { malformed, readCounts, readFloats, readStream, readTexts } from "./packings.js";
import { skip } from "./skip.js";

const PARTS = 0x70;
const ROW_FORM = 0x71;

export class Column {
  readonly start: number;
  readonly #end: number;
  #isUnpacked = false;
  /** For each row, its index among those that are not null, or -1. */
  #indexes: number[] | undefined;
  /** The values of a type without parts, or the positions of cases. */
  values: unknown[] = [];
  /** Where each row's items begin, which of its case's rows it is, or where its row form is in the input. */
  starts: number[] = [];
  isInRows = false;
  /** A case that has no rows, or no data, leaves a hole. */
  children: Column[] = [];

  /** Notes where the column at the cursor is, and moves past it. */
  constructor(
    readonly input: Reader,
    private readonly type: Type,
    private readonly rows: number,
  ) {
    input.work(128);
    this.start = input.skip(rows === 0 ? 0 : input.count(PLAIN));
    this.#end = input.pos;
  }

  indexOf(row: number): number {
    if (!this.#isUnpacked) this.#unpack();
    return this.#indexes ? this.#indexes[row] : row;
  }

  #unpack(): void {
    const { input } = this;
    let count = this.rows;
    input.pos = this.start;
    if (this.type.nullable) {
      const flags = readCounts(input, count, 1);
      count = 0;
      this.#indexes = flags.map((isNull) => (isNull ? -1 : count++));
    }
    if (count > 0) this.#unpackContent(count);
    if (input.pos !== this.#end) fail("Malformed", "a column is not of the length that it states", this.start);
    this.#isUnpacked = true;
  }

  #unpackContent(count: number): void {
    const { input } = this;
    const node = this.type.node.bare;
    const { kind, parts, length } = node;
    const opens = (packing: number): boolean => input.byte() === packing || (input.pos--, false);
    const addChildren = (rows: number): void =>
      void (this.children = parts.map((part) => new Column(input, part, rows)));

    if (kind === "object" || (kind === "array" && length !== undefined)) {
      if ((length ?? parts.length) === 0) return input.countEmpty(count);
      if (!opens(PARTS)) malformed(input);
      addChildren(count * (length ?? 1));
    } else if (kind === "array" || kind === "map") {
      let total = 0;
      this.starts = [0].concat(readCounts(input, count).map((items) => (total += items)));
      addChildren(total);
    } else if (kind === "enum" || kind === "union") {
      const positions = (this.values = readCounts(input, count, parts.length - 1));
      const counts = new Map<number, number>();
      this.starts = positions.map((position) => {
        const before = counts.get(position) ?? 0;
        counts.set(position, before + 1);
        return before;
      });
      for (const [position, rows] of [...counts].sort((a, b) => a[0] - b[0])) {
        if (holdsData(parts[position])) this.children[position] = new Column(input, parts[position], rows);
      }
    } else if (kind === "bool") {
      this.values = readCounts(input, count, 1).map(Boolean);
    } else if (kind === "float") {
      this.values = readFloats(input, count, node.bits);
    } else if (kind === "string") {
      this.values = readTexts(input, count);
      const check = fixedTextCheck(length);
      if (check) new Set(this.values).forEach(check);
    } else if (opens(ROW_FORM)) {
      const { emptyItems } = input;
      input.expect(count, 8);
      input.work(8 * count);
      this.isInRows = true;
      while (this.starts.length < count) {
        const allowed = (input.emptyItems = maxEmptyItems(input.limits, input.end));
        this.starts.push(input.pos);
        skip(input, node, PLAIN);
        input.work(allowed - input.emptyItems);
      }
      input.emptyItems = emptyItems;
    } else {
      this.values = kind === "int" ? readStream(input, count, ...storedRange(node)) : malformed(input);
    }
  }
}
