// The text of --attr, such as size=0,perm=0400.
import { InvalidArgumentError } from "commander";
import type { IoAttr, Timespec } from "../../client/types.js";

const isTime = (field: string): boolean => /^[amc]time$/.test(field);

/** Only the form is checked here. The library knows the fields and their ranges. */
export function parseAttr(text: string, earlier: IoAttr = {}): IoAttr {
  const pairs = text.split(",").map((pair) => {
    const [, field, value] = /^\s*(\w+)=(.+)$/.exec(pair) ?? [];
    if (!field || !value) throw new InvalidArgumentError("Give fields and values, such as size=0,perm=0400.");
    return [field, parseValue(field, value)] as const;
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
}

export function formatAttr(attr: IoAttr): string {
  return (Object.entries(attr) as [string, IoAttr[keyof IoAttr]][])
    .flatMap(([field, value]) => (value === undefined ? [] : `${field}=${formatValue(field, value)}`))
    .join(",");
}

function parseValue(field: string, text: string): string | number | Timespec {
  if (isTime(field)) return parseTime(field, text);
  if (field !== "perm") return /^-?\d+$/.test(text) ? Number(text) : text;
  if (/^0?[0-7]{1,4}$/.test(text)) return parseInt(text, 8);
  throw new InvalidArgumentError("Give perm in octal, such as 0644.");
}

function parseTime(field: string, text: string): Timespec {
  const [, sec, fraction = ""] = /^(\d+)(?:\.(\d{1,9}))?$/.exec(text) ?? [];
  if (sec) return { sec: Number(sec), nsec: Number(fraction.padEnd(9, "0")) };
  const ms = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(Z|[+-]\d\d:\d\d))?$/.test(text) ? Date.parse(text) : NaN;
  // Date.parse takes 31 February for a day in March.
  const day = text.slice(0, 10);
  if (!Number.isNaN(ms) && new Date(day).toISOString().startsWith(day)) return { sec: ms / 1000, nsec: 0 };
  throw new InvalidArgumentError(`Give ${field} in seconds since 1970, or as 2030-01-31T12:00:00Z.`);
}

function formatValue(field: string, value: string | number | Timespec): string {
  if (typeof value !== "object") return field === "perm" ? `0${value.toString(8)}` : String(value);
  return value.nsec ? `${value.sec}.${String(value.nsec).padStart(9, "0")}` : String(value.sec);
}
