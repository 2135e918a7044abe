// What the schemas of all kinds are made of. The sidecar and `pillion inject` never load this file, since zod is large.
import { z } from "zod";
import { parseDuration } from "./duration.js";
import { InputError } from "./errors.js";
import { isObject, own } from "./json.js";
import { cut } from "./quoted.js";
import { messageFor, unknownField } from "./schema-messages.js";

/** What is wrong in an object, with the path of its field, such as `spec.selector.namespaces[0]`. */
export interface Problem {
  field: string;
  message: string;
}

/** A problem whose path is still a list of keys. */
export interface Flaw {
  path: PropertyKey[];
  message: string;
}

export type Checked<T, P = Problem> = { value: T; problems?: undefined } | { problems: P[] };

/** More would bury the first. With the two lengths, this keeps a refusal to a few kilobytes whatever was sent. */
const mostProblems = 10;
const longestField = 200;
const longestMessage = 500;

/** Room to name 5,000 pods several times over. Checking takes time and stack for each value. */
const mostValues = 50_000;

/** Checks `value`, whose own path is `root`. A field that is null counts as absent, as it does in Kubernetes. */
export function check<T>(schema: z.ZodType<T>, value: unknown, root: string): Checked<T> {
  const result = inspect(schema, value);
  if (!result.problems) return result;
  return { problems: result.problems.map(({ path, message }) => problemOf({ path: [root, ...path], message })) };
}

/** `check`, for a caller that follows the paths. */
export function inspect<T>(schema: z.ZodType<T>, value: unknown): Checked<T, Flaw> {
  if (sizeOf(value) > mostValues) {
    return { problems: [{ path: [], message: `holds more than ${mostValues} values; split it` }] };
  }
  // An issue loses its schema on the way out, but keeps its list of keys.
  const fieldsBeside = new Map<string[], string[]>();
  const result = schema.safeParse(asStored(schema, value), {
    error(issue) {
      if (issue.code === "unrecognized_keys" && issue.inst instanceof z.ZodObject) {
        fieldsBeside.set(issue.keys, supportedFields(issue.inst));
      }
      return messageFor(issue);
    },
  });
  if (result.success) return { value: result.data };
  const flaws = flawsIn(result.error.issues, fieldsBeside);
  const kept = flaws
    .slice(0, mostProblems)
    .map(({ path, message }) => ({ path, message: cut(message, longestMessage) }));
  const rest = flaws.length - kept.length;
  return { problems: rest > 0 ? [...kept, { path: [], message: `has ${rest} more problems` }] : kept };
}

/** For a refinement that checks the part at `path` against a schema of its choosing. Gives the part if it passes. */
export function checkPart<T>(
  schema: z.ZodType<T>,
  part: unknown,
  path: PropertyKey[],
  context: z.RefinementCtx,
): T | undefined {
  const result = inspect(schema, part);
  if (!result.problems) return result.value;
  for (const flaw of result.problems) {
    context.addIssue({ code: "custom", path: [...path, ...flaw.path], message: flaw.message });
  }
  return undefined;
}

export function problemOf({ path, message }: Flaw): Problem {
  return { field: fieldOf(path), message };
}

export function fieldOf(path: PropertyKey[]): string {
  return cut(z.core.toDotPath(path), longestField);
}

/** The problems of a spec that lies at `path` within another. */
export function rootedAt(path: PropertyKey[], problems: Problem[]): Problem[] {
  const root = fieldOf(["spec", ...path]);
  return problems.map(({ field, message }) => ({ field: field.replace(/^spec\b/, () => root), message }));
}

/** Problems as one line. */
export function describeProblems(problems: Problem[]): string {
  return problems.map(({ field, message }) => (field ? `${field}: ${message}` : message)).join(" | ");
}

/** Unknown fields come first, since a misspelt one is also the cause of a missing one. */
function flawsIn(issues: z.core.$ZodIssue[], fieldsBeside: Map<string[], string[]>): Flaw[] {
  const isUnknown = (issue: z.core.$ZodIssue): number => Number(issue.code === "unrecognized_keys");
  return issues
    .toSorted((a, b) => isUnknown(b) - isUnknown(a))
    .flatMap((issue) => {
      const { path, message } = issue;
      if (issue.code === "unrecognized_keys") {
        const known = fieldsBeside.get(issue.keys) ?? [];
        return issue.keys.map((key) => ({ path: [...path, key], message: unknownField(key, known) }));
      }
      const inner = flawsIn(causesOf(issue), fieldsBeside);
      return inner.length > 0 ? inner.map((flaw) => ({ ...flaw, path: [...path, ...flaw.path] })) : { path, message };
    });
}

/** Of a union, those of the first variant that has the value's type. */
function causesOf(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code === "invalid_key") return issue.issues;
  if (issue.code !== "invalid_union") return [];
  return issue.errors.find((causes) => causes.some(({ code, path }) => code !== "invalid_type" || path.length)) ?? [];
}

/**
 * The value as the API server hands it on: without the fields that are null, and with no bigint. A null in a map stays,
 * to be refused, since dropping it would widen a selector.
 */
function asStored(schema: unknown, value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return asStored(schema.unwrap(), value);
  if (schema instanceof z.ZodUnion) return schema.options.reduce((part, option) => asStored(option, part), value);
  if (schema instanceof z.ZodArray && Array.isArray(value)) return value.map((item) => asStored(schema.element, item));
  if (!(schema instanceof z.ZodObject) || !isObject(value)) return value;
  const members = Object.entries(value).flatMap(([key, member]) => {
    const field = own<unknown>(schema.shape, key);
    return field && member === null ? [] : [[key, asStored(field, member)] as const];
  });
  return Object.fromEntries(members);
}

function sizeOf(value: unknown): number {
  if (typeof value !== "object" || value === null) return 1;
  return Object.values(value).reduce<number>((size, part) => size + sizeOf(part), 1);
}

function supportedFields({ shape }: z.ZodObject): string[] {
  return Object.keys(shape).filter((name) => !isUnsupported(shape[name]));
}

function isUnsupported(field: unknown): boolean {
  return field instanceof z.ZodOptional ? isUnsupported(field.unwrap()) : field instanceof z.ZodNever;
}

/** A refinement from a function that throws `InputError`. */
export function passing<T>(test: (value: T) => unknown): (value: T, context: z.RefinementCtx) => void {
  return (value, context) => {
    try {
      test(value);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: error.message });
    }
  };
}

/** A field of Chaos Mesh's that Pillion does not carry out. `why` ends with the remedy. */
export function unsupported(why: string): z.ZodOptional<z.ZodNever> {
  return z
    .never({ error: `is not supported: ${why}` })
    .optional()
    .describe(`Not supported: ${why}.`);
}

/** It stays text, as it is stored. */
export const duration = z.string().superRefine(passing(parseDuration));
