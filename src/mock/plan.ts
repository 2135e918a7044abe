// What the mock answers, as its author writes it.
import { z } from "zod";
import { parseDuration } from "../api/duration.js";
import { duration } from "../api/schema.js";
import { routeOf } from "./route.js";

/** About 30 years. In a `duration` more would not fit. */
const mostSeconds = 1e9;

export const seconds = z.number().min(0).max(mostSeconds);

export const stepFields = {
  duration: z
    .union([seconds, duration], { error: "must be a number of seconds, or text such as 1m30s" })
    .optional()
    .describe("Seconds, or text such as 1m30s, until the next step. The last step stays, and needs none."),
  status: z
    .int()
    .min(200, "must be at least 200, since a client takes a lower code for an interim answer")
    .max(999, "must have three digits")
    .describe("The status code, from 200 to 999. It may be an invented one."),
  payload: z.string().optional().describe("The body, sent as UTF-8."),
};

export const mimeType = z
  .string()
  .regex(/^[!-~][ -~]*$/, "must be one line of ASCII, such as application/json")
  .optional()
  .describe("The Content-Type. The default is text/plain.");

const method = z
  .string()
  .regex(/^[A-Z0-9!#$%&'*+.^_`|~-]+$/, "is not a method; write one word in capitals, such as GET or PURGE");

const resource = z
  .string()
  .startsWith("/", "must begin with /")
  .regex(/^[^?#\p{Cc}]*$/u, "must be a path alone, on one line; a request's query is ignored, so leave it out")
  .describe("A path. It also matches that path with one more segment.");

export interface MockStep {
  duration?: number | string;
  status: number;
  mimeType?: string;
  payload?: string;
}

export type MockPlan<S = MockStep> = { resource: string; steps: Record<string, S[]> }[];

/** krkn spells a step's fields in another way, and all else is the same. */
export function planOf<S extends MockStep>(step: z.ZodType<S>): z.ZodType<MockPlan<S>> {
  const steps = z
    .record(method, z.array(step).min(1).superRefine(checkDurations))
    .refine((byMethod) => Object.keys(byMethod).length > 0, "is empty; give it a method, such as GET")
    .describe("For each method, invented ones too, the answers that follow one another.");
  return z.array(z.strictObject({ resource, steps })).min(1).superRefine(checkDistinct);
}

export const plan: z.ZodType<MockPlan> = planOf(z.strictObject({ ...stepFields, mimeType }));

/** As a file for the mock, whose reader would drop a byte order mark that is not escaped. */
export function planText(plan: MockPlan): string {
  return JSON.stringify({ plan }).replaceAll("\ufeff", "\\ufeff");
}

export function durationMsOf({ duration }: MockStep): number {
  return typeof duration === "string" ? parseDuration(duration) : (duration ?? Infinity) * 1000;
}

function checkDurations(steps: MockStep[], context: z.RefinementCtx): void {
  for (const [index, { duration }] of steps.slice(0, -1).entries()) {
    const message = "is required, or the next step would never come; set it to a number of seconds";
    if (duration === undefined) context.addIssue({ code: "custom", path: [index, "duration"], message });
  }
}

function checkDistinct(entries: MockPlan, context: z.RefinementCtx): void {
  const routes = new Set<string>();
  for (const [index, { resource }] of entries.entries()) {
    const message = "is planned twice; put all its methods under one entry";
    if (routes.has(routeOf(resource))) context.addIssue({ code: "custom", path: [index, "resource"], message });
    routes.add(routeOf(resource));
  }
}
