// What an HTTPChaos means.
import { isUtf8 } from "node:buffer";
import { InputError } from "../../api/errors.js";
import { checkField } from "../../api/fault-check.js";
import type { HttpRule } from "../../api/http/fault.js";
import type { HttpFault, HttpReplacement } from "../../api/http/input.js";
import { toHttpRule } from "../../api/http/text.js";
import { quoted } from "../../api/quoted.js";
import type { Flaw } from "../../api/schema.js";
import { unlessZero } from "../common/spec.js";
import type { HttpChaosSpec } from "./spec.js";

/** Throws an `InputError` that names the field as the spec does. */
export function ruleOf(spec: HttpChaosSpec): HttpRule {
  try {
    const fault = faultOf(spec);
    if (outdoneByAbort(fault).length === 0) return toHttpRule(fault);
    // What is left undone must still be valid.
    toHttpRule({ ...fault, abort: false });
    return toHttpRule({ ...fault, delay: undefined, replace: undefined, patch: undefined });
  } catch (error) {
    throw error instanceof InputError ? new InputError(inSpecTerms(error.message, spec)) : error;
  }
}

/** Chaos Mesh takes other actions beside `abort`, which leaves nothing for them to do. */
function outdoneByAbort({ abort, delay, replace = {}, patch = {} }: HttpFault): string[] {
  const hasPart = (action: object): boolean => Object.values(action).some((part) => part !== undefined);
  const isSet = { delay: delay !== undefined, replace: hasPart(replace), patch: hasPart(patch) };
  return Object.entries(isSet).flatMap(([field, set]) => (abort && set ? field : []));
}

function faultOf(spec: HttpChaosSpec): HttpFault {
  const { direction, delay = "", patch } = spec;
  const host = unlessZero(spec.host);
  return {
    ...spec,
    host,
    // Chaos Mesh hits the pod's clients as well as its servers.
    direction: direction ?? (host === undefined ? "both" : "outbound"),
    device: unlessZero(spec.device),
    path: unlessZero(spec.path),
    method: unlessZero(spec.method),
    requestHeaders: spec.request_headers,
    responseHeaders: spec.response_headers,
    delay: /^(0[a-z]*)?$/.test(delay) ? undefined : delay,
    replace: checkField("replace", spec.replace, replacementOf),
    patch: patch && { ...patch, body: patch.body?.value },
  };
}

function replacementOf({ body, bodyText, ...rest }: NonNullable<HttpChaosSpec["replace"]>): HttpReplacement {
  if (body !== undefined && bodyText !== undefined) throw new InputError("bodyText: give it or body, not both");
  return { ...rest, body: bodyText ?? checkField("body", body, fromBase64) };
}

/** As strict as Go, which skips only line ends. Node would make some bytes of any text. */
function fromBase64(text: string): Buffer {
  const joined = text.replace(/[\r\n]/g, "");
  if (joined.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(joined)) return Buffer.from(joined, "base64");
  throw new InputError(`${quoted(text)} is not base64; encode it, or give it as bodyText`);
}

function inSpecTerms(message: string, { replace }: HttpChaosSpec): string {
  return message
    .replace(/^(request|response)Headers: /, "$1_headers: ")
    .replace(/^patch: body: /, "$&value: ")
    .replace(/^replace: body: /, replace?.bodyText === undefined ? "$&" : "replace: bodyText: ")
    .replace(/^replace: codes?: /, replace?.codes ? "replace: codes: " : "replace: code: ");
}

export function doubtsOf(spec: HttpChaosSpec): Flaw[] {
  const message = "has no effect beside abort, which ends the call; remove one";
  const doubts: Flaw[] = outdoneByAbort(faultOf(spec)).map((field) => ({ path: [field], message }));
  if (spec.containerNames?.length) {
    doubts.push({ path: ["containerNames"], message: "has no effect, since containers share their ports; remove it" });
  }
  const { body = "" } = spec.replace ?? {};
  if (/^[A-Z]?[a-z]+$/.test(body) && !isUtf8(fromBase64(body))) {
    doubts.push({ path: ["replace", "body"], message: "is read as base64; to send that word, give it as bodyText" });
  }
  return doubts;
}
