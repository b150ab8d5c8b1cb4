/** Shows a file as a table for each of its parts. It reads only as far as it shows. */

import { readBatches, type Part } from "schemer";
import { brotli } from "schemer/brotli";
import { lz4 } from "schemer/lz4";
import { zstd } from "schemer/zstd";

import { bare, isRecord, nameOf, typeText, valueText, type TypeJSON } from "./text.js";

const PAGE = 200;
/** An object's fields are columns of their own down to this depth, and up to about this many columns. */
const MAX_DEPTH = 2;
const MAX_COLUMNS = 200;

const main = document.querySelector("main") as HTMLElement;
const chooser = document.querySelector("input") as HTMLInputElement;
const [status, error, more] = ["status", "error", "more"].map((id) => document.getElementById(id) as HTMLElement);

/** Text from a file only ever becomes a text node. */
function add<Tag extends keyof HTMLElementTagNameMap>(
  parent: Element,
  tag: Tag,
  text = "",
  className = "",
): HTMLElementTagNameMap[Tag] {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

/** The way from a record to each column's value. */
function columnsOf(type: TypeJSON, path: string[] = []): string[][] {
  const { fields = [] } = bare(type);
  const isSpread = !type.nullable && fields.length > 0 && fields.length <= MAX_COLUMNS && path.length < MAX_DEPTH;
  return isSpread ? fields.flatMap((field) => columnsOf(field, [...path, nameOf(field)])) : [path];
}

/** Adds a part's schema and its empty table, and gives a function that adds a row. */
function addPart({ schema, metadata }: Part): (record: unknown, index: number) => void {
  const type = schema.toJSON() as unknown as TypeJSON;
  const section = add(main, "section");
  const aside = add(section, "aside");
  add(aside, "h2", main.children.length > 1 ? `Schema of part ${main.children.length}` : "Schema");
  add(aside, "pre", typeText(type));
  const entries = Object.entries(metadata).map(
    ([key, bytes]) => `${key}: ${valueText(new TextDecoder().decode(bytes))}`,
  );
  if (entries.length > 0) {
    add(aside, "h2", "Metadata");
    add(aside, "pre", entries.join("\n"));
  }
  const columns = columnsOf(type);
  const table = add(add(section, "div", "", "records"), "table");
  const heads = add(add(table, "thead"), "tr");
  add(heads, "th", "#", "number faint");
  const headOf = columns.map((path) => add(heads, "th", path.length > 0 ? path.join(".") : "value"));
  const body = add(table, "tbody");
  return (record, index) => {
    const row = add(body, "tr");
    add(row, "td", String(index), "number faint");
    columns.forEach((path, nth) => {
      const value = path.reduce(
        (outer, key) => (isRecord(outer) && Object.hasOwn(outer, key) ? outer[key] : undefined),
        record,
      );
      const isNumber = typeof value === "number" || typeof value === "bigint";
      const cell = add(
        row,
        "td",
        value === undefined ? "" : valueText(value),
        isNumber ? "number" : value === null ? "faint" : "",
      );
      // A click then shows all of a long value.
      cell.tabIndex = -1;
      if (isNumber) headOf[nth].className = "number";
    });
  };
}

let current: File | undefined;

async function open(file: File): Promise<void> {
  current = file;
  main.replaceChildren();
  error.hidden = more.hidden = true;
  let count = 0;
  const report = (state: string): void => void (status.textContent = `${file.name}: ${state}`);
  const counted = (): string => `${count.toLocaleString("en")} record${count === 1 ? "" : "s"}`;
  report("reading…");
  try {
    let addRow: ReturnType<typeof addPart> | undefined;
    let shown: Part | undefined;
    for await (const { part, records } of readBatches(file, { decompressors: [brotli, lz4, zstd] })) {
      if (current !== file) return;
      if (part !== shown) addRow = addPart((shown = part));
      for (const record of records) {
        if (count > 0 && count % PAGE === 0) {
          report(`the first ${counted()}`);
          more.hidden = false;
          await new Promise((resolve) => (more.onclick = resolve));
          more.hidden = true;
        }
        addRow?.(record, count++);
      }
    }
    if (current === file) report(counted());
  } catch (cause) {
    if (current !== file) return;
    report(count > 0 ? `${counted()} before the error` : "it cannot be read");
    error.textContent = cause instanceof Error ? cause.message : String(cause);
    error.hidden = false;
  }
}

function openFirst(files: FileList | null | undefined): void {
  if (files?.length) void open(files[0]);
}

chooser.onchange = () => openFirst(chooser.files);
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  chooser.value = "";
  openFirst(event.dataTransfer?.files);
};
