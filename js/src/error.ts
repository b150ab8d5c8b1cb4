/** The kinds have the names of Rust's `ErrorKind`. Later releases may add more. */
export type ErrorKind =
  | "Corrupt"
  | "Custom"
  | "DuplicateHook"
  | "DuplicateKey"
  | "Incompatible"
  | "InvalidJson"
  | "InvalidSchema"
  | "InvalidUtf8"
  | "LimitExceeded"
  | "Malformed"
  | "MissingField"
  | "OutOfRange"
  | "TornTail"
  | "TrailingBytes"
  | "UnexpectedEnd"
  | "UnexpectedNull"
  | "UnknownCase"
  | "UnknownField"
  | "UnknownSchema"
  | "Unsupported";

/** Data that is damaged, breaks a limit, or does not fit its schema. */
export class SchemerError extends Error {
  override readonly name = "SchemerError";

  constructor(
    readonly kind: ErrorKind,
    /** The message without its place. */
    readonly reason: string,
    /** The byte of the input at fault, if there was input. */
    readonly offset?: number,
    /** The way to the value at fault, as in `[17].user.name`. */
    readonly path = "",
    options?: ErrorOptions,
  ) {
    super((path && `${path}: `) + reason + (offset === undefined ? "" : ` at byte ${offset}`), options);
  }
}

export function fail(kind: ErrorKind, reason: string, offset?: number): never {
  throw new SchemerError(kind, reason, offset);
}

/** A name as an error shows it: short, and with nothing that would act on a terminal. */
export function shown(name: string): string {
  const escape = (character: string): string => `\\u{${character.charCodeAt(0).toString(16)}}`;
  return name.slice(0, 256).replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, escape);
}

/**
 * Puts a field's name or an item's index before the path of an error, and gives it an offset if it has none.
 * An index of -1 stands for any item.
 */
export function within(error: unknown, step?: string | number, offset?: number): unknown {
  // Engines throw these when the stack is full, or an array or a string is too long for them.
  if (error instanceof RangeError || (error as Error | undefined)?.name === "InternalError") {
    error = new SchemerError("LimitExceeded", `the engine's limit was reached (${(error as Error).message})`);
  }
  if (!(error instanceof SchemerError)) return error;
  let { path } = error;
  if (step !== undefined) {
    const head = typeof step === "string" ? shown(step) : `[${step < 0 ? "" : step}]`;
    path = head + (path && !path.startsWith("[") ? "." : "") + path;
  }
  return new SchemerError(error.kind, error.reason, error.offset ?? offset, path, causeOf(error));
}

/** The same error, with its offset changed. */
export function moved(error: unknown, move: (offset: number) => number): unknown {
  if (!(error instanceof SchemerError)) return error;
  return new SchemerError(error.kind, error.reason, move(error.offset ?? 0), error.path, causeOf(error));
}

function causeOf({ cause }: Error): ErrorOptions | undefined {
  return cause === undefined ? undefined : { cause };
}
