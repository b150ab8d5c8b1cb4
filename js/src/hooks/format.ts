/** The values of the standard hooks are the strings that are their JSON forms, which keep every digit. */

import { fail } from "../error.js";
import type { StandardHooks } from "../options.js";
import type { Convert } from "../plan/steps.js";
import { uuidText, type Int } from "../values.js";
import {
  DAYS_PER_CYCLE,
  MAX_OFFSET_SECONDS,
  MILLIS_PER_DAY,
  NANOS_PER_SECOND,
  standardHook,
  ZONE_NAME,
  type StandardHook,
} from "./standard.js";

export interface Time {
  seconds: Int;
  nanos: Int;
}
export interface Zoned extends Time {
  offset: Int;
  zone: string | null;
}
export interface Socket {
  ip: Int;
  port: Int;
  flow?: Int;
  scope?: Int;
}
export type Either<T> = { V4: T } | { V6: T };
export type Decimal = Partial<Record<"Int" | "Digits", { coefficient: Int | string; scale: Int }>>;

function check(isValid: boolean): void {
  if (!isValid) fail("OutOfRange", "the stored value is none that its hook has");
}

const padded = (number: Int, digits = 2): string => String(number).padStart(digits, "0");

/** The quotient, rounded down, and what is left. */
function divided(int: Int, by: bigint): [bigint, number] {
  const rest = ((BigInt(int) % by) + by) % by;
  return [(BigInt(int) - rest) / by, Number(rest)];
}

function date(days: Int): string {
  const [cycles, rest] = divided(days, DAYS_PER_CYCLE);
  const day = new Date(rest * MILLIS_PER_DAY);
  const year = BigInt(day.getUTCFullYear()) + 400n * cycles;
  const yearText = year < 0 ? `-${padded(-year, 6)}` : year > 9999 ? `+${padded(year, 6)}` : padded(year, 4);
  return `${yearText}-${padded(day.getUTCMonth() + 1)}-${padded(day.getUTCDate())}`;
}

const fraction = (nanos: number): string => (nanos === 0 ? "" : `.${padded(nanos, 9).replace(/(000)+$/, "")}`);
const hoursAndMinutes = (seconds: number): string =>
  `${padded(Math.floor(seconds / 3600))}:${padded(Math.floor(seconds / 60) % 60)}`;

function time(stored: Time): string {
  const [seconds, nanos] = [Number(stored.seconds), Number(stored.nanos)];
  const leap = Math.floor(nanos / NANOS_PER_SECOND);
  check(seconds >= 0 && seconds < 86_400 && (leap === 0 || (leap === 1 && seconds % 60 === 59)));
  return `${hoursAndMinutes(seconds)}:${padded((seconds % 60) + leap)}${fraction(nanos % NANOS_PER_SECOND)}`;
}

function civil({ seconds, nanos }: Time): string {
  const [days, rest] = divided(seconds, 86_400n);
  return `${date(days)}T${time({ seconds: rest, nanos })}`;
}

function zoned({ seconds, nanos, offset, zone }: Zoned): string {
  const size = Math.abs(Number(offset));
  check(size <= MAX_OFFSET_SECONDS && ZONE_NAME.test(zone ?? "a") && (nanos < NANOS_PER_SECOND || size % 60 === 0));
  const offsetText = (offset < 0 ? "-" : "+") + hoursAndMinutes(size) + (size % 60 ? `:${padded(size % 60)}` : "");
  return civil({ seconds: BigInt(seconds) + BigInt(offset), nanos }) + offsetText + (zone === null ? "" : `[${zone}]`);
}

function duration(nanos: Int): string {
  const [seconds, rest] = divided(nanos < 0 ? -nanos : nanos, BigInt(NANOS_PER_SECOND));
  return `${nanos < 0 ? "-" : ""}PT${seconds}${fraction(rest)}S`;
}

/** The address in groups of so many bits, the highest first. */
function groups(address: Int, count: number, bits: number): number[] {
  check(BigInt(address) >> BigInt(count * bits) === 0n);
  return Array.from({ length: count }, (_, nth) =>
    Number((BigInt(address) >> BigInt((count - 1 - nth) * bits)) & BigInt(2 ** bits - 1)),
  );
}

const ipv4 = (address: Int): string => groups(address, 4, 8).join(".");

function ipv6(address: Int): string {
  if (BigInt(address) >> 32n === 0xffffn) return `::ffff:${ipv4(BigInt.asUintN(32, BigInt(address)))}`;
  const text = groups(address, 8, 16)
    .map((group) => group.toString(16))
    .join(":");
  // The first of the longest runs of zeros is left out.
  for (let zeros = 8; zeros > 1; zeros--) {
    const run = new RegExp(`(^|:)0(:0){${zeros - 1}}(:|$)`);
    if (run.test(text)) return text.replace(run, "::");
  }
  return text;
}

function socket(stored: Either<Socket>): string {
  if ("V4" in stored) return `${ipv4(stored.V4.ip)}:${stored.V4.port}`;
  const { ip, port, flow, scope } = stored.V6;
  return `[${ipv6(ip)}${scope ? `%${scope}` : ""}]:${port}${flow ? `;flow=${flow}` : ""}`;
}

function decimal(stored: Decimal): string {
  const [{ coefficient, scale: exact }] = Object.values(stored);
  const [text, scale] = [String(coefficient), Number(exact)];
  check(/^-?\d+$/.test(text));
  const sign = text.startsWith("-") ? "-" : "";
  if (scale === 0) return text;
  if (scale < 0 || scale > text.length - sign.length + 64) return `${text}e${-scale}`;
  const digits = text.slice(sign.length).padStart(scale + 1, "0");
  return `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const FORMATS: Record<StandardHook, Convert<never>> = {
  civil,
  date,
  decimal,
  duration,
  ip: (stored: Either<Int>) => ("V4" in stored ? ipv4(stored.V4) : ipv6(stored.V6)),
  socket,
  time,
  timestamp: (stored: Time) => `${civil(stored)}Z`,
  uuid: (bytes: unknown) => (check(bytes instanceof Uint8Array && bytes.length === 16), uuidText(bytes as Uint8Array)),
  zoned,
};

export const standardHooks: StandardHooks = {
  format(custom) {
    const name = standardHook(custom);
    return name && (FORMATS[name] as Convert);
  },
};
