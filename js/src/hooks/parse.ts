/** From the strings of the standard hooks to their representations. */

import { fail } from "../error.js";
import type { Convert } from "../plan/steps.js";
import type { Node } from "../schema/model.js";
import { isUuid, uuidBytes } from "../values.js";
import type { Decimal, Either, Socket, Time, Zoned } from "./format.js";
import {
  DAYS_PER_CYCLE,
  MAX_OFFSET_SECONDS,
  MILLIS_PER_DAY,
  NANOS_PER_SECOND,
  standardHook,
  ZONE_NAME,
  type StandardHook,
} from "./standard.js";

/** Each parser gives nothing for text that is not its own. */
type Parsed<T> = T | undefined;
type Groups = (string | undefined)[];

const groupsOf = (pattern: RegExp, text: string): Groups => pattern.exec(text)?.slice(1) ?? [];

function date(text: string): Parsed<bigint> {
  const [year, month, day] = groupsOf(/^(\d{4}|[-+]\d{6,18})-(\d\d)-(\d\d)$/, text);
  if (year === undefined) return undefined;
  const cycles = (BigInt(year) - 2000n) / 400n;
  const near = new Date(Date.UTC(Number(BigInt(year) - 400n * cycles), Number(month) - 1, Number(day)));
  return near.getUTCMonth() + 1 === Number(month)
    ? BigInt(near.getTime() / MILLIS_PER_DAY) + cycles * DAYS_PER_CYCLE
    : undefined;
}

const nanosOf = (fraction = ""): number => Number(fraction.padEnd(9, "0"));

function time(text: string): Parsed<Time> {
  const [hours, minutes, seconds, fraction] = groupsOf(
    /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)(?:\.(\d{1,9})0*)?$/,
    text,
  );
  if (hours === undefined) return undefined;
  const leap = Number(seconds === "60");
  return {
    seconds: 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds) - leap,
    nanos: nanosOf(fraction) + leap * NANOS_PER_SECOND,
  };
}

function civil(text: string, offset = 0): Parsed<Time> {
  const [day = "", clock = ""] = groupsOf(/^([^T ]+)[T ](.+)$/i, text);
  const [days, since] = [date(day), time(clock)];
  if (days === undefined || !since || (since.nanos >= NANOS_PER_SECOND && offset % 60 !== 0)) return undefined;
  const seconds = days * 86_400n + BigInt(since.seconds) - BigInt(offset);
  return { seconds, nanos: since.nanos };
}

function zoned(text: string): Parsed<Zoned> {
  const [local = "", sign, hours = 0, minutes = 0, seconds = 0, zone] = groupsOf(
    /^([^[]{1,80}?)(?:Z|([-+])(\d\d):([0-5]\d)(?::([0-5]\d))?(?:\[(.+)\])?)$/i,
    text,
  );
  const size = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
  const offset = sign === "-" ? -size : size;
  const instant = civil(local, offset);
  return instant && size <= MAX_OFFSET_SECONDS && ZONE_NAME.test(zone ?? "a")
    ? { ...instant, offset, zone: zone ?? null }
    : undefined;
}

function timestamp(text: string): Parsed<Time> {
  const instant = zoned(text);
  return instant?.zone === null ? { seconds: instant.seconds, nanos: instant.nanos } : undefined;
}

function duration(text: string): Parsed<bigint> {
  const pattern = /^(-?)PT(?=.)(?:(\d{1,40})H)?(?:(\d{1,40})M)?(?:(\d{1,40})(?:\.(\d{1,9})0*)?S)?$/;
  const [sign, hours = 0, minutes = 0, seconds = 0, fraction] = groupsOf(pattern, text);
  const whole = 3600n * BigInt(hours) + 60n * BigInt(minutes) + BigInt(seconds);
  const nanos = whole * BigInt(NANOS_PER_SECOND) + BigInt(nanosOf(fraction));
  return sign === undefined ? undefined : sign ? -nanos : nanos;
}

function ipv4(text: string): Parsed<number> {
  const bytes = text.split(".");
  const isByte = (byte: string): boolean => /^(0|[1-9]\d{0,2})$/.test(byte) && Number(byte) < 256;
  return bytes.length === 4 && bytes.every(isByte)
    ? bytes.reduce((all, byte) => 256 * all + Number(byte), 0)
    : undefined;
}

function ipv6(text: string): Parsed<bigint> {
  const lastColon = text.lastIndexOf(":") + 1;
  const tail = ipv4(text.slice(lastColon));
  if (tail !== undefined)
    text = `${text.slice(0, lastColon)}${(tail >>> 16).toString(16)}:${(tail & 0xffff).toString(16)}`;
  const halves = text.split("::").map((half) => (half ? half.split(":") : []));
  const missing = 8 - halves.flat().length;
  if (halves.length > 2 || (halves.length === 2 ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...halves[0], ...Array<string>(missing).fill("0"), ...(halves[1] ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return BigInt(`0x${groups.map((group) => group.padStart(4, "0")).join("")}`);
}

function ip(text: string): Parsed<Either<number | bigint>> {
  const [short, long] = [ipv4(text), ipv6(text)];
  return short !== undefined ? { V4: short } : long !== undefined ? { V6: long } : undefined;
}

function socket(text: string): Parsed<Either<Socket>> {
  const [host = "", shortPort] = groupsOf(/^([\d.]+):(\d{1,5})$/, text);
  const [address = "", scope = 0, port, flow = 0] = groupsOf(
    /^\[([^%\]]+)(?:%(\d{1,10}))?\]:(\d{1,5})(?:;flow=(\d{1,10}))?$/,
    text,
  );
  const [short, long] = [ipv4(host), ipv6(address)];
  if (short !== undefined) return { V4: { ip: short, port: Number(shortPort) } };
  const fits = Number(flow) < 2 ** 32 && Number(scope) < 2 ** 32;
  return long !== undefined && fits
    ? { V6: { ip: long, port: Number(port), flow: Number(flow), scope: Number(scope) } }
    : undefined;
}

function decimal(text: string): Parsed<Decimal> {
  const [sign, whole, fraction = "", exponent = 0] = groupsOf(/^(?:\+|(-))?(\d+)(?:\.(\d+))?(?:e([-+]?\d+))?$/i, text);
  const scale = fraction.length - Number(exponent);
  if (whole === undefined || scale !== (scale | 0)) return undefined;
  const digits = (sign ?? "") + (whole + fraction).replace(/^0+(?=.)/, "");
  const isInt = digits !== "-0" && digits.length <= 40 && BigInt.asIntN(128, BigInt(digits)) === BigInt(digits);
  return isInt ? { Int: { coefficient: BigInt(digits), scale } } : { Digits: { coefficient: digits, scale } };
}

/** Each parser, with an example for its error. */
const PARSERS: Record<StandardHook, [(text: string) => unknown, string]> = {
  civil: [civil, "2024-02-29T12:30:00.250"],
  date: [date, "2024-02-29"],
  decimal: [decimal, "-2.50"],
  duration: [duration, "PT1.500S"],
  ip: [ip, "2001:db8::1"],
  socket: [socket, "192.0.2.1:80"],
  time: [time, "12:30:00.250"],
  timestamp: [timestamp, "2024-02-29T12:30:00.250Z"],
  uuid: [(text) => (isUuid(text) ? uuidBytes(text) : undefined), "67e55044-10b1-426f-9247-bb680e5fe0c8"],
  zoned: [zoned, "2024-02-29T13:30:00+01:00[Europe/Paris]"],
};

export function standardParse(custom: Node): Convert | undefined {
  const name = standardHook(custom);
  if (!name) return undefined;
  const [parse, example] = PARSERS[name];
  const takesDate = name === "timestamp" || name === "zoned";
  return (value) => {
    // An invalid `Date` gives null.
    const text: unknown = takesDate && value instanceof Date ? value.toJSON() : value;
    const stored = typeof text === "string" ? parse(text) : undefined;
    return (
      stored ?? fail(typeof text === "string" ? "OutOfRange" : "Incompatible", `expected a string such as "${example}"`)
    );
  };
}
