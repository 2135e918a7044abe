// From an HTTP fault as people write it to a rule, and back.
import { isUtf8 } from "node:buffer";
import { formatDelay, formatDuration, parseDelay, parseDuration } from "../duration.js";
import { InputError } from "../errors.js";
import { checkField, unknownName } from "../fault-check.js";
import { checkHttpRule, type ReplaceDraft } from "./check.js";
import type { HttpPatch, HttpReplace, HttpRule, Pair } from "./fault.js";
import type { HttpAddition, HttpFault, HttpReplacement } from "./input.js";

/** What `random` draws from, as in Litmus. */
const commonStatuses = [200, 201, 202, 204, 300, 301, 302, 304, 307, 400, 401, 403, 404, 500, 501, 502, 503, 504];

/** By number. */
// prettier-ignore
const grpcStatuses = [
  "OK", "CANCELLED", "UNKNOWN", "INVALID_ARGUMENT", "DEADLINE_EXCEEDED", "NOT_FOUND", "ALREADY_EXISTS",
  "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION", "ABORTED", "OUT_OF_RANGE", "UNIMPLEMENTED",
  "INTERNAL", "UNAVAILABLE", "DATA_LOSS", "UNAUTHENTICATED",
];

/** Throws an `InputError` that names the field. */
export function toHttpRule(fault: HttpFault): HttpRule {
  return checkHttpRule({
    ...fault,
    requestHeaders: pairsOf(fault.requestHeaders),
    responseHeaders: pairsOf(fault.responseHeaders),
    reset: checkField("reset", fault.reset, (text) => ({ afterMs: parseDuration(text) })),
    delay: checkField("delay", fault.delay, parseDelay),
    grpcStatus: checkField("grpcStatus", fault.grpcStatus, ({ code, message }) => ({
      code: grpcCodeOf(code),
      message,
    })),
    replace: checkField("replace", fault.replace, toReplaceDraft),
    patch: checkField("patch", fault.patch, toPatch),
  });
}

function grpcCodeOf(given: string | number): number {
  if (typeof given === "number" || /^\d+$/.test(given)) return Number(given);
  const name = given.toUpperCase();
  if (!grpcStatuses.includes(name)) throw unknownName("code: no status", name, grpcStatuses.slice(1));
  return grpcStatuses.indexOf(name);
}

function toReplaceDraft({ code, codes = [], body, queries, headers, ...rest }: HttpReplacement): ReplaceDraft {
  if (code !== undefined && codes.length > 0) throw new InputError("codes: give it or code, not both");
  return {
    ...rest,
    codes: code === "random" ? commonStatuses : code === undefined ? [...codes] : [code],
    body: typeof body === "string" ? Buffer.from(body) : body,
    queries: pairsOf(queries),
    headers: pairsOf(headers),
    removeHeaders: rest.removeHeaders?.slice(),
  };
}

function toPatch({ body, queries, headers }: HttpAddition): HttpPatch {
  const pairs = (lists: readonly (readonly string[])[]): Pair[] => lists.map(toPair);
  return { body, queries: checkField("queries", queries, pairs), headers: checkField("headers", headers, pairs) };
}

function toPair([name, value, ...rest]: readonly string[]): Pair {
  if (name !== undefined && value !== undefined && rest.length === 0) return [name, value];
  throw new InputError("each entry must be a list of two: a name and a value");
}

function pairsOf(map: Record<string, string> | undefined): Pair[] | undefined {
  return map && Object.entries(map);
}

export function toHttpFault(rule: HttpRule): HttpFault {
  const { requestHeaders, responseHeaders, reset, delay, grpcStatus, replace } = rule;
  return {
    ...rule,
    requestHeaders: mapOf(requestHeaders),
    responseHeaders: mapOf(responseHeaders),
    reset: reset && formatDuration(reset.afterMs),
    delay: delay && formatDelay(delay),
    grpcStatus: grpcStatus && { ...grpcStatus, code: grpcStatuses[grpcStatus.code] ?? grpcStatus.code },
    replace: replace && toReplacement(replace),
  };
}

function toReplacement({ codes = [], body, queries, headers, ...rest }: HttpReplace): HttpReplacement {
  return {
    ...rest,
    ...(codes.length > 1 ? { codes } : { code: codes[0] }),
    body: body && isUtf8(body) ? body.toString() : body,
    queries: mapOf(queries),
    headers: mapOf(headers),
  };
}

function mapOf(pairs: Pair[] | undefined): Record<string, string> | undefined {
  return pairs && Object.fromEntries(pairs);
}
