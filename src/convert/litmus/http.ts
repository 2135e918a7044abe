// Litmus's five HTTP faults, as the fields of an HTTPChaos.
import { formatDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import { isObject, type JsonObject } from "../../api/json.js";
import { list, oneOf, truth, whole } from "../common/values.js";
import type { Env } from "./env.js";

/** Litmus's proxy acts on the answer, unless it is told to change a request's headers. */
export const httpFaults: Record<string, (env: Env) => JsonObject> = {
  "pod-http-latency": (env) => ({ delay: formatDuration(env.read("LATENCY", whole) ?? env.assume("LATENCY", 6000)) }),
  "pod-http-reset-peer": (env) => ({ reset: formatDuration(env.read("RESET_TIMEOUT", whole) ?? 0) }),
  "pod-http-status-code": statusCode,
  "pod-http-modify-header": modifyHeader,
  "pod-http-modify-body": (env) => ({ replace: bodyOf(env) }),
};

export function httpFields(env: Env): JsonObject {
  const unlessDefault = (name: string, usual: number): number | undefined => {
    const value = env.read(name, whole);
    return value === usual ? undefined : value;
  };
  return {
    direction: "inbound",
    port: env.read("TARGET_SERVICE_PORT", whole) ?? 80,
    device: env.read("NETWORK_INTERFACE", String) ?? "eth0",
    proxyPort: unlessDefault("PROXY_PORT", 20000),
    percent: unlessDefault("TOXICITY", 100),
    target: "Response",
  };
}

function statusCode(env: Env): JsonObject {
  const codes = env.read("STATUS_CODE", (text) => list(text).map(whole));
  if (codes?.length !== 1)
    env.placeOf("STATUS_CODE").note("Litmus draws one status for the whole run, and Pillion one for each call");
  const status = codes && codes.length > 1 ? { codes } : { code: codes?.[0] ?? "random" };
  const body = bodyOf(env);
  const hasNoBody = codes?.every((code) => code === 204 || code === 304);
  if (!(env.read("MODIFY_RESPONSE_BODY", truth) ?? true) || hasNoBody) {
    if (body.bodyText)
      env.placeOf("RESPONSE_BODY").note("RESPONSE_BODY is not sent with these settings, in Litmus too");
    return { replace: status };
  }
  return { replace: { ...status, ...(body.bodyText ? body : { ...body, bodyText: undefined, statusBody: true }) } };
}

function bodyOf(env: Env): JsonObject {
  return {
    bodyText: env.text("RESPONSE_BODY"),
    contentType: env.read("CONTENT_TYPE", String) ?? "text/plain",
    contentEncoding: env.read("CONTENT_ENCODING", String),
  };
}

function modifyHeader(env: Env): JsonObject {
  const headers = env.read("HEADERS_MAP", headersIn) ?? {};
  if (Object.keys(headers).length === 0) {
    const remedy = `fill it in, or give --env 'HEADERS_MAP={"Name": "value"}'`;
    throw env.placeOf("HEADERS_MAP").refusal(`HEADERS_MAP is empty, so the fault would do nothing; ${remedy}`);
  }
  const mode = env.read("HEADER_MODE", oneOf("request", "response"));
  return { target: mode === "request" ? "Request" : "Response", replace: { headers } };
}

function headersIn(text: string): JsonObject {
  try {
    const headers: unknown = JSON.parse(text);
    if (isObject(headers)) return headers;
  } catch {
    // It is told below.
  }
  throw new InputError('is not a JSON object; write one such as {"Name": "value"}, with straight quotes');
}
