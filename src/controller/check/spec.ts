// The spec of a StatusCheck. A workflow's steps and probes are made of the same parts.
import { z } from "zod";
import { parseDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import type { Pair } from "../../api/http/fault.js";
import { checkBody, checkHeadersToSend } from "../../api/http/syntax.js";
import { passing } from "../../api/schema.js";
import { isNumeric, numberIn, operators } from "./compare.js";
import { parsePath } from "./json-path.js";
import { codeTest, parseCodes, type CodeCriteria } from "./status-codes.js";
import { parseUrl } from "./url.js";

/** Chaos Mesh's limit. So many records take about 120 kB. */
const mostRecords = 1000;
/** Each walks the body once, on the thread that also renews faults. */
const mostComparisons = 10;

const codes = z.string().max(200).superRefine(passing(parseCodes));
const upTo = (most: number): z.ZodInt => z.int().min(1).max(most);

const span = z.string().superRefine(
  passing((text) => {
    if (parseDuration(text) === 0) throw new InputError("is zero, which no request can meet; raise it, or remove it");
  }),
);

const comparison = z
  .strictObject({
    path: z.string().max(200).superRefine(passing(parsePath)).describe("Such as $.data.result[*].value[1]."),
    operator: z.enum(operators).default("==").describe("The default is ==."),
    value: z.union([z.string().max(1024), z.number(), z.boolean()]).describe("A number, text, true or false."),
  })
  .superRefine(({ operator, value }, context) => {
    if (!isNumeric(operator, value) || Number.isFinite(numberIn(value))) return;
    context.addIssue({ code: "custom", path: ["value"], message: `must be a number, since ${operator} compares them` });
  });

const criteria = z
  .strictObject({
    statusCode: codes.describe('A code, an inclusive range or a list: "200", "200-299", "200,204".'),
    exceptStatusCode: codes.optional().describe("Codes that fail although statusCode has them."),
    bodyContains: z.string().min(1).max(4096).optional().describe("Text that the body must hold."),
    json: z.array(comparison).min(1).max(mostComparisons).optional().describe("What must hold in a JSON body."),
    maxLatency: span.optional().describe("How long the whole exchange may take, such as 250ms."),
  })
  .superRefine((given, context) => {
    if (context.issues.length > 0 || takesSomeCode(given)) return;
    const [field, why] = takesSomeCode({ statusCode: given.statusCode })
      ? ["exceptStatusCode", "leaves no code that could pass; narrow it"]
      : ["statusCode", "has only codes under 200, and none of those ends an exchange; add another"];
    context.addIssue({ code: "custom", path: [field], message: why });
  });

function takesSomeCode(given: CodeCriteria): boolean {
  return Array.from({ length: 800 }, (_, index) => 200 + index).some(codeTest(given));
}

const headers = z.record(z.string(), z.array(z.string()).min(1)).superRefine(
  passing((given) => {
    const hosts = checkHeadersToSend(pairsOf(given)).filter(([name]) => name.toLowerCase() === "host");
    if (hosts.length > 1) throw new InputError("has more than one Host; keep one");
  }),
);

export function pairsOf(given: Record<string, string[]> = {}): Pair[] {
  return Object.entries(given).flatMap(([name, values]) => values.map((value): Pair => [name, value]));
}

export const httpCheck = z.strictObject({
  url: z.string().max(8192).superRefine(passing(parseUrl)).describe("Where the controller sends the request."),
  method: z.enum(["GET", "POST"]).default("GET").describe("The default is GET."),
  headers: headers.optional().describe("A list of values for each name, such as Content-Type: [application/json]."),
  body: z
    .string()
    .superRefine(passing((text) => checkBody(Buffer.from(text))))
    .optional()
    .describe("The request's body."),
  insecureSkipVerify: z.boolean().optional().describe("Takes any certificate from an https server."),
  criteria: criteria.describe("A request is a success if its answer meets all of these."),
});

/** A probe has these too. */
export const checkFields = {
  timeoutSeconds: upTo(3600)
    .describe("How long one request may take, from the name's look-up to the last byte.")
    .default(1),
  intervalSeconds: upTo(86_400).describe("From the start of one request to the start of the next.").default(1),
  failureThreshold: upTo(1_000_000).describe("So many failures in a row fail the check.").default(3),
  successThreshold: upTo(1_000_000).describe("So many successes in a row are needed to pass.").default(1),
};

const fields = z.strictObject({
  mode: z
    .enum(["Synchronous", "Continuous"])
    .default("Synchronous")
    .describe(
      "Synchronous, the default, ends once the result is clear. Continuous goes on until it fails or is ended.",
    ),
  type: z.enum(["HTTP"]).default("HTTP"),
  duration: span.optional().describe("The longest that the check runs, such as 5m."),
  ...checkFields,
  continueAfterFailure: z
    .boolean()
    .optional()
    .describe("A Continuous check that has failed goes on to its end, so that status shows the whole outage."),
  recordsHistoryLimit: upTo(mostRecords).default(100).describe("How many of the latest requests status lists."),
  http: httpCheck.describe("The request, and what its answer must be."),
});

export const statusCheckSpec = fields.refine(
  ({ mode, continueAfterFailure }) => !continueAfterFailure || mode === "Continuous",
  {
    path: ["continueAfterFailure"],
    error: "has no effect on a Synchronous check; set mode to Continuous, or remove it",
  },
);

export type StatusCheckSpec = z.output<typeof statusCheckSpec>;
export type HttpCheck = z.output<typeof httpCheck>;
export type Criteria = HttpCheck["criteria"];
