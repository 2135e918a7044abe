import type { Operation } from "fast-json-patch";
import { messageOf } from "../../api/errors.js";
import { isObject, parse, type Json, type JsonObject } from "../../api/json.js";
import type { KubeObject } from "../../api/kubernetes.js";
import { chaosGroup } from "../../api/names.js";
import { boundPassed } from "./nesting.js";
import { patchText } from "./patch-text.js";
import { Refusal } from "./refusal.js";
import { asWarnings } from "./warnings.js";

export interface AdmissionRequest {
  uid: string;
  operation: string;
  kind?: { group?: string; kind?: string } | null;
  subResource?: string | null;
  namespace?: string | null;
  dryRun?: boolean | null;
  userInfo?: { username?: string; uid?: string; groups?: string[]; extra?: Record<string, string[]> };
  /** Never absent from a CREATE or an UPDATE. */
  object?: KubeObject | null;
  oldObject?: KubeObject | null;
}

export interface Review {
  apiVersion: string;
  request: AdmissionRequest;
}

export type Ruling =
  | { allowed: true; patch?: Operation[]; warnings?: string[] }
  | { allowed: false; code: 403 | 422 | 500; message: string; warnings?: string[] };

/** If it throws or rejects, the object is admitted with a warning. */
export type ReviewHandler = (request: AdmissionRequest) => Ruling | Promise<Ruling>;

const versions: unknown[] = ["admission.k8s.io/v1", "admission.k8s.io/v1beta1"];

const bounds = {
  /** A pod's review is about 15 deep. This leaves room, and is far from what would overflow the stack of a recursion. */
  depth: 500,
  /** A pod with 15,000 variables has up to 120,000 with its managed fields. Millions of `{}` would fill the memory. */
  total: 250_000,
};

export function parseReview(text: string): Review {
  const passed = boundPassed(bounds, text);
  if (passed === "depth") throw new Refusal(400, `the body is nested more than ${bounds.depth} levels deep`);
  if (passed === "total") throw new Refusal(413, `the body has more than ${bounds.total} objects and arrays`);
  const review = parseJson(text);
  if (!isObject(review) || review.kind !== "AdmissionReview") throw misshapen('kind must be "AdmissionReview"');
  if (!versions.includes(review.apiVersion)) throw misshapen(`apiVersion must be ${versions.join(" or ")}`);
  checkRequest(review.request);
  const { kind } = review.request as unknown as AdmissionRequest;
  // A plug-in's selector may hold large integers. A pod's review is spared the search for them.
  return (kind?.group === chaosGroup ? parse(text) : review) as unknown as Review;
}

function parseJson(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch (error) {
    throw new Refusal(400, `the body is not JSON: ${messageOf(error)}`);
  }
}

function checkRequest(request: Json | undefined): void {
  if (!isObject(request)) throw misshapen("request must be an object");
  const { uid, operation, object } = request;
  if (typeof uid !== "string" || uid === "") throw misshapen("request.uid must be a string");
  if (typeof operation !== "string") throw misshapen("request.operation must be a string, such as CREATE");
  if (typeof (request.namespace ?? "") !== "string") throw misshapen("request.namespace must be a string");
  optionalObject(request.kind, "request.kind");
  if (operation !== "CREATE" && operation !== "UPDATE") return;
  if (!isObject(object)) throw misshapen("request.object must be an object");
  const metadata = optionalObject(object.metadata, "request.object.metadata");
  optionalObject(metadata?.labels, "request.object.metadata.labels");
  optionalObject(metadata?.annotations, "request.object.metadata.annotations");
  // A custom resource's spec is its schema's to judge.
  if (isObject(request.kind) && request.kind.group) return;
  const spec = optionalObject(object.spec, "request.object.spec");
  const containers = spec?.containers ?? [];
  if (!Array.isArray(containers) || !containers.every(isObject)) {
    throw misshapen("request.object.spec.containers must be a list of objects");
  }
}

/** Go writes null for some fields that are not set. */
function optionalObject(value: Json | undefined, path: string): JsonObject | undefined {
  if (value === undefined || value === null) return undefined;
  if (isObject(value)) return value;
  throw misshapen(`${path} must be an object`);
}

function misshapen(rule: string): Refusal {
  return new Refusal(400, `the body is not an AdmissionReview: ${rule}`);
}

/** Whether the request is about this kind of the core group. */
export function concerns(kind: string, request: AdmissionRequest): boolean {
  return !request.kind?.group && (request.kind?.kind ?? request.object?.kind ?? kind) === kind;
}

/** The object often does not name it. */
export function namespaceOf(request: AdmissionRequest): string {
  return request.namespace || request.object?.metadata?.namespace || "default";
}

/** The answer, in the version that was asked in. It is put together as text to spare the patch a scan for escapes. */
export function formatReview({ apiVersion, request }: Review, ruling: Ruling): string {
  let fields = `"uid":${JSON.stringify(request.uid)},"allowed":${String(ruling.allowed)}`;
  if (ruling.warnings?.length) fields += `,"warnings":${JSON.stringify(asWarnings(ruling.warnings))}`;
  if (!ruling.allowed) fields += `,"status":${JSON.stringify({ code: ruling.code, message: ruling.message })}`;
  else if (ruling.patch?.length) fields += `,"patchType":"JSONPatch","patch":"${patchText(ruling.patch)}"`;
  return `{"apiVersion":"${apiVersion}","kind":"AdmissionReview","response":{${fields}}}`;
}
