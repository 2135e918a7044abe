import { InputError } from "../errors.js";
import {
  checkDelay,
  checkDevice,
  checkDuration,
  checkField,
  checkPercent,
  checkPort,
  checkSeed,
  oneOf,
  wholeNumber,
} from "../fault-check.js";
import { checkCoherence, defaultTarget } from "./coherence.js";
import {
  contentEncodings,
  httpDirections,
  httpTargets,
  type GrpcStatus,
  type HttpPatch,
  type HttpReplace,
  type HttpRule,
} from "./fault.js";
import * as syntax from "./syntax.js";

type Switch = "keepConnections" | "includeProbes" | "abort";

/** An HTTP fault that nobody has checked yet. */
export interface HttpDraft
  extends Partial<Omit<HttpRule, Switch | "target" | "direction" | "replace">>, Partial<Record<Switch, boolean>> {
  target?: string;
  direction?: string;
  replace?: ReplaceDraft;
}

export interface ReplaceDraft extends Omit<HttpReplace, "statusBody" | "contentEncoding" | "body"> {
  statusBody?: boolean;
  contentEncoding?: string;
  body?: Uint8Array;
}

/** Throws an `InputError` that names the field. Two ways of writing one fault give equal rules. */
export function checkHttpRule(draft: HttpDraft): HttpRule {
  const host = checkField("host", draft.host, syntax.checkHost);
  const direction = checkField("direction", draft.direction, oneOf("direction", httpDirections));
  const rest = {
    port: checkField("port", draft.port, checkPort),
    direction: direction ?? (host === undefined ? "inbound" : "outbound"),
    device: checkField("device", draft.device, checkDevice),
    proxyPort: checkField("proxyPort", draft.proxyPort, checkPort),
    keepConnections: ifOn(draft.keepConnections),
    host,
    path: checkField("path", draft.path, syntax.checkPathPattern),
    method: checkField("method", draft.method, syntax.checkMethod),
    requestHeaders: checkField("requestHeaders", ifAny(draft.requestHeaders), syntax.checkHeadersToMatch),
    code: checkField("code", draft.code, syntax.checkStatus),
    responseHeaders: checkField("responseHeaders", ifAny(draft.responseHeaders), syntax.checkHeadersToMatch),
    includeProbes: ifOn(draft.includeProbes),
    percent: checkField("percent", draft.percent, checkPercent) ?? 100,
    seed: checkField("seed", draft.seed, checkSeed),
    abort: ifOn(draft.abort),
    reset: checkField("reset", draft.reset, checkReset),
    delay: checkField("delay", draft.delay, checkDelay),
    grpcStatus: checkField("grpcStatus", draft.grpcStatus, checkGrpcStatus),
    replace: checkField("replace", draft.replace, checkReplace),
    patch: checkField("patch", draft.patch, checkPatch),
  };
  const rule = {
    target: checkField("target", draft.target, oneOf("target", httpTargets)) ?? defaultTarget(rest),
    ...rest,
  };
  checkCoherence(rule);
  return rule;
}

function checkReset({ afterMs }: { afterMs: number }): HttpRule["reset"] {
  return { afterMs: afterMs === 0 ? 0 : checkDuration(afterMs) };
}

function checkGrpcStatus({ code, message }: GrpcStatus): GrpcStatus {
  if (code === 0) throw new InputError("code: OK (0) is no fault; give an error such as UNAVAILABLE (14)");
  checkField("code", code, wholeNumber(1, 16));
  return { code, message: checkField("message", ifAny(message), syntax.checkText) };
}

function checkReplace(draft: ReplaceDraft): HttpReplace | undefined {
  return unlessEmpty({
    path: checkField("path", draft.path, syntax.checkNewPath),
    method: checkField("method", draft.method, checkNewMethod),
    queries: checkField("queries", ifAny(draft.queries), syntax.checkQueries),
    codes: checkField(draft.codes?.length === 1 ? "code" : "codes", ifAny(draft.codes), syntax.checkStatuses),
    statusBody: ifOn(draft.statusBody),
    headers: checkField("headers", ifAny(draft.headers), syntax.checkHeadersToSend),
    removeHeaders: checkField("removeHeaders", ifAny(draft.removeHeaders), syntax.checkHeadersToRemove),
    body: checkField("body", draft.body, syntax.checkBody),
    contentType: checkField("contentType", ifAny(draft.contentType), syntax.checkHeaderValue),
    contentEncoding: checkField("contentEncoding", ifAny(draft.contentEncoding), oneOf("encoding", contentEncodings)),
  });
}

function checkNewMethod(method: string): string {
  if (method === "CONNECT") throw new InputError("CONNECT would make a tunnel of the connection; use another method");
  return syntax.checkMethod(method);
}

function checkPatch(draft: HttpPatch): HttpPatch | undefined {
  return unlessEmpty({
    body: checkField("body", draft.body, syntax.checkJson),
    queries: checkField("queries", ifAny(draft.queries), syntax.checkQueries),
    headers: checkField("headers", ifAny(draft.headers), syntax.checkHeadersToSend),
  });
}

function ifOn(flag: boolean | undefined): true | undefined {
  return flag === true ? true : undefined;
}

function ifAny<T extends { length: number }>(items: T | undefined): T | undefined {
  return items?.length === 0 ? undefined : items;
}

function unlessEmpty<T extends object>(fields: T): T | undefined {
  return Object.values(fields).some((value) => value !== undefined) ? fields : undefined;
}
