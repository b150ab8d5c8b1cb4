/** Reading columns: a function for each step, which builds the value of one row. */

import { fail, within } from "../error.js";
import { maxEmptyItems } from "../limits.js";
import type { Link, Op, Step } from "../plan/steps.js";
import type { Node } from "../schema/model.js";
import { PLAIN, type Place } from "../wire/forms.js";
import type { Reader } from "../wire/reader.js";
import { Column } from "./column.js";
import { eachGroup } from "./items.js";
import { buildKeyed, HEADER_SIZE, ITEM_SIZE, recordSize } from "./rows.js";

type Read = Step["cell"];

/** Adds the elements of an array by column to `items`. */
export function readColumns(input: Reader, place: Place, element: Link, items: unknown[]): void {
  eachGroup(input, place, (rows) => {
    const column = new Column(input, element.writer, rows);
    const { pos, workingMemory } = input;
    input.allocate(rows * ITEM_SIZE);
    try {
      for (let row = 0; row < rows; row++) items.push(readCell(column, row, element));
    } catch (error) {
      throw within(error, items.length);
    }
    input.pos = pos;
    input.workingMemory = workingMemory;
  });
}

export function readCell(column: Column, row: number, link: Link): unknown {
  try {
    const index = column.indexOf(row);
    if (index < 0) return link.onNull();
    if (!column.isInRows) return link.step.cell(column, index);
    // Each such value has an allowance of empty items to itself. What it uses counts as memory.
    const { input } = column;
    const { emptyItems } = input;
    const allowed = (input.emptyItems = maxEmptyItems(input.limits, input.end));
    input.pos = column.starts[index];
    const value = link.step.row(input, PLAIN);
    input.allocate(allowed - input.emptyItems);
    input.emptyItems = emptyItems;
    return value;
  } catch (error) {
    throw within(error, undefined, column.start);
  }
}

export function attachCell(step: Step): void {
  const { convert } = step;
  const read = readerOf(step.node, step.op);
  step.cell = convert ? (column, index): unknown => convert(read(column, index)) : read;
}

/** Reads what a row holds, one level down, into a list. `name` gives an item's step in an error's path. */
function each(
  input: Reader,
  size: number,
  count: number,
  read: (nth: number) => unknown,
  name?: (nth: number) => string | number,
): unknown[] {
  const items: unknown[] = [];
  input.enter(size);
  try {
    while (items.length < count) items.push(read(items.length));
  } catch (error) {
    throw within(error, name ? name(items.length) : items.length);
  }
  input.depth++;
  return items;
}

function readerOf({ parts, length }: Node, op: Op): Read {
  const nameOf = (position: number): string => parts[position].names[0];
  /** The first of a row's items among those of the column, and how many it has. */
  const span = ({ starts }: Column, index: number): [number, number] =>
    length === undefined ? [starts[index], starts[index + 1] - starts[index]] : [index * length, length];

  switch (op.kind) {
    case "array":
      return (column, index) => {
        const [first, count] = span(column, index);
        const read = (nth: number): unknown => readCell(column.children[0], first + nth, op.element);
        const items = each(column.input, HEADER_SIZE + count * (op.isBytes ? 1 : ITEM_SIZE), count, read);
        return op.isBytes ? Uint8Array.from(items, Number) : items;
      };
    case "map":
      return (column, index) => {
        const [first, count] = span(column, index);
        const read = (nth: number): unknown =>
          readCell(column.children[nth % 2], first + (nth >> 1), nth % 2 ? op.value : op.key);
        return each(column.input, HEADER_SIZE + 3 * count * ITEM_SIZE, 2 * count, read, (nth) => nth >> 1);
      };
    case "keyed":
      return (column, index) => {
        const { input, children } = column;
        const [first, count] = span(column, index);
        const keys = each(input, count * ITEM_SIZE, count, (nth) => readCell(children[0], first + nth, op.key));
        return buildKeyed(input, op, keys, (link, nth) => readCell(children[1], first + nth, link));
      };
    case "record":
      return (column, index) => {
        const read = (nth: number): unknown => op.links[nth] && readCell(column.children[nth], index, op.links[nth]);
        return op.build(each(column.input, recordSize(op), parts.length, read, nameOf));
      };
    case "choice":
      return (column, index) => {
        const position = column.values[index] as number;
        const { link, build } = op.cases[position];
        if (!link) return build(undefined);
        // A case without data has no column, and its link reads none.
        const data = column.children[position] as Column | undefined;
        const read = (): unknown => (data ? readCell(data, column.starts[index], link) : link.step.cell(column, 0));
        return build(each(column.input, HEADER_SIZE, 1, read, () => nameOf(position))[0]);
      };
    case "inner":
      return (column, index) => {
        column.input.allocate(HEADER_SIZE);
        return op.link.step.cell(column, index);
      };
    case "refusal":
      return () => fail(op.errorKind, op.reason);
    default:
      return (column, index) => column.values[index];
  }
}
