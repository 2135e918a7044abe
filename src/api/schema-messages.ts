// Zod's issues in plain words. A message follows its field's name, and ends with the remedy.
import type { z } from "zod";
import { isObject } from "./json.js";
import { didYouMean } from "./nearest.js";
import { quoted } from "./quoted.js";

type RawIssue = z.core.$ZodRawIssue;

const typeNames: Partial<Record<string, string>> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a map",
  record: "a map",
};

const empty = "has no value; give it one, or remove it";

/** Undefined leaves the words to zod. */
export function messageFor(issue: RawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return wrongType(issue.input, issue.expected);
    case "invalid_value":
      return notAmong(issue.input, issue.values);
    case "invalid_union":
      return noVariant(issue);
    case "too_small":
      if (issue.origin !== "number" && issue.minimum === 1) return "is empty; fill it in";
      return pastBound(issue, issue.inclusive ? "at least" : "more than", issue.minimum);
    case "too_big":
      return pastBound(issue, issue.inclusive ? "at most" : "less than", issue.maximum);
    case "invalid_format":
      return `${shown(issue.input)} must have the form ${issue.pattern ?? issue.format}`;
    default:
      return undefined;
  }
}

export function unknownField(name: string, known: string[]): string {
  return `is not a known field; ${didYouMean(name, known) ?? `remove it, or use one of ${known.join(", ")}`}`;
}

function wrongType(input: unknown, expected: string): string {
  const type = typeNames[expected] ?? expected;
  if (input === undefined) return `is required; set it to ${type}`;
  if (input === null) return empty;
  return `must be ${type}, not ${shown(input)}${retyping(input, expected)}`;
}

function retyping(input: unknown, expected: string): string {
  if (typeof input === "object") return "";
  if (expected === "string") return "; put it in quotes";
  if (expected === "array") return "; put it in square brackets";
  const isQuotedNumber = typeof input === "string" && expected === "number" && /^-?\d+(\.\d+)?$/.test(input);
  return isQuotedNumber ? "; remove the quotes" : "";
}

function notAmong(input: unknown, values: readonly unknown[]): string {
  const names = values.map(String);
  const choice = `use ${names.length > 1 ? "one of " : ""}${names.join(", ")}`;
  if (input === undefined) return `is required; ${choice}`;
  if (input === null) return empty;
  return `${shown(input)} is not known; ${(typeof input === "string" && didYouMean(input, names)) || choice}`;
}

function noVariant({ input, discriminator, options }: RawIssue): string {
  if (typeof discriminator === "string" && isObject(input) && Array.isArray(options)) {
    return notAmong(input[discriminator], options);
  }
  return input === undefined ? "is required" : `cannot be ${shown(input)}`;
}

function pastBound({ input }: RawIssue, relation: string, bound: number | bigint): string {
  if (typeof input === "string") return `has ${input.length} characters, and must have ${relation} ${bound}`;
  if (Array.isArray(input)) return `has ${input.length} items, and must have ${relation} ${bound}`;
  return `must be ${relation} ${bound}, not ${shown(input)}`;
}

function shown(input: unknown): string {
  if (typeof input === "string") return quoted(input);
  if (Array.isArray(input)) return "a list";
  return isObject(input) ? "a map" : String(input);
}
