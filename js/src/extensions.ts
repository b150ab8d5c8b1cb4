/** What a `Decoder` has and a `RowDecoder` lacks. The rest of the code reaches it only through the options. */

import { standardHooks } from "./hooks/format.js";
import type { DecodeOptions } from "./options.js";
import { byContent, inferredRule, numeral, present, wrapsNull } from "./plan/inferred.js";
import { keyIdentity } from "./plan/keys.js";
import type { Convert, Link, Step } from "./plan/steps.js";
import { attachCell, readColumns } from "./read/cells.js";
import type { Type } from "./schema/model.js";
import { Schema } from "./schema/schema.js";
import { Typed } from "./values.js";

const schemaOf = (root: Type): Schema => new Schema(root);

function typed(root: Type, { variants }: DecodeOptions): Convert | undefined {
  if (variants !== "typed") return undefined;
  const schema = schemaOf(root);
  return (value): Typed => new Typed(schema, value);
}

/** The same link, if its values are to keep their schema. */
function typedLink({ writer, step, onNull }: Link, options: DecodeOptions): Link | undefined {
  const convert = typed(writer, options);
  if (!convert) return undefined;
  const row: Step["row"] = (input, place) => convert(step.row(input, place));
  return { writer, step: { ...step, row }, onNull: () => convert(onNull()) };
}

const extensions = {
  attachCell,
  byContent,
  inferredRule,
  keyIdentity,
  numeral,
  present,
  readColumns,
  schemaOf,
  typed,
  typedLink,
  wrapsNull,
};

export type Extensions = typeof extensions;

export function extended(options?: DecodeOptions): DecodeOptions {
  return { ...options, extensions, standardHooks };
}
