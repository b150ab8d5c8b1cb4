/** Building a function from source. Nothing of a schema gets into that but numbers, and names as string literals. */

/** Wider objects keep their ordinary functions, since engines do not optimise very long ones. */
export const MAX_FIELDS = 128;

export const literal = (name: string): string => JSON.stringify(name);

export class Source {
  readonly #values: unknown[] = [];

  /** The identifier by which the source can use a value. */
  use(value: unknown): string {
    const known = this.#values.indexOf(value);
    return `$${known < 0 ? this.#values.push(value) - 1 : known}`;
  }

  /** The value of an expression. */
  evaluate(expression: string): unknown {
    const constants = this.#values.map((_, index) => `const $${index} = values[${index}];`).join("\n");
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- Generating code is what this entry point is for.
    const make = new Function("values", `"use strict";\n${constants}\nreturn ${expression};`) as (
      values: unknown[],
    ) => unknown;
    return make(this.#values);
  }
}

/** The byte of a bit map that has a bit, and its mask. */
export const bitOf = (bit: number): [byte: string, mask: number] => [`map + ${bit >> 3}`, 0x80 >> (bit & 7)];
