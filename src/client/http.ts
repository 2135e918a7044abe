import { InputError } from "../api/errors.js";
import { checkField } from "../api/fault-check.js";
import type { HttpRule } from "../api/http/fault.js";
import { toHttpFault, toHttpRule } from "../api/http/text.js";
import { httpFeaturesOf, toHttpDraft, toHttpMessage } from "../rpc/http-message.js";
import type { ClientFamily } from "./family.js";
import { checkShape } from "./shape.js";
import type { HttpFault } from "./types.js";

// prettier-ignore
const httpShape = {
  port: "number", direction: "string", device: "string", proxyPort: "number", keepConnections: "boolean",
  target: "string", host: "string", path: "string", method: "string", requestHeaders: "map of strings", code: "number",
  responseHeaders: "map of strings", includeProbes: "boolean", percent: "number", seed: "number",
  abort: "boolean", reset: "string", delay: "string", grpcStatus: "object", replace: "object", patch: "object",
};

// prettier-ignore
const partShapes = {
  grpcStatus: { code: "string or number", message: "string" },
  replace: {
    path: "string", method: "string", queries: "map of strings", code: "number or string", codes: "list of numbers",
    statusBody: "boolean", headers: "map of strings", removeHeaders: "list of strings", body: "string or bytes",
    contentType: "string", contentEncoding: "string",
  },
  patch: { body: "string", queries: "list of pairs", headers: "list of pairs" },
};

export const http: ClientFamily<"http"> = {
  name: "http",
  toMessage(fault) {
    checkHttpShape(fault);
    const rule = toHttpRule(fault);
    return { message: toHttpMessage(rule), features: httpFeaturesOf(rule) };
  },
  toFault: (message) => toHttpFault(toHttpDraft(message) as HttpRule),
  whyNoHits({ percent = 100 }, { matched, unreadable = 0 }) {
    if (matched > 0) return `its percent (${percent}) picked none of the matching calls`;
    if (unreadable === 0) return "no call matched; check its filters, and that calls were going through the proxy";
    const connections = unreadable === 1 ? "1 connection was" : `${unreadable} connections were`;
    return `no call matched, and ${connections} TLS or another protocol; only plain HTTP can be hit`;
  },
};

function checkHttpShape(fault: HttpFault): void {
  checkShape("http", fault, httpShape);
  for (const part of ["grpcStatus", "replace", "patch"] as const) {
    checkField(part, fault[part], (value) => checkShape("it", value, partShapes[part]));
  }
  const status: { code?: unknown } | undefined = fault.grpcStatus;
  if (status && status.code === undefined) throw new InputError("grpcStatus: it needs a code, such as UNAVAILABLE");
}
