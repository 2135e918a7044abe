// Fields of an HTTP fault that are right one by one, and together would leave a part of it undone.
import { InputError } from "../errors.js";
import { checkField } from "../fault-check.js";
import { defaultProxyPort, httpActions, type HttpReplace, type HttpRule, type HttpTarget } from "./fault.js";
import { checkJson } from "./syntax.js";
import { defaults } from "../names.js";

type Untargeted = Omit<HttpRule, "target">;

/** The first field that is set and that only this target has. */
function firstOnlyFor(target: HttpTarget, { code, responseHeaders, replace, patch }: Untargeted): string | undefined {
  const fields = {
    Request: {
      "replace: path": replace?.path,
      "replace: method": replace?.method,
      "replace: queries": replace?.queries,
      "patch: queries": patch?.queries,
    },
    Response: { code, responseHeaders, "replace: code": replace?.codes },
  };
  return Object.entries(fields[target]).find(([, value]) => value !== undefined)?.[0];
}

/** New headers and bodies go to the client, and all else happens before the server is reached. */
export function defaultTarget(rule: Untargeted): HttpTarget {
  if (firstOnlyFor("Request", rule)) return "Request";
  return (firstOnlyFor("Response", rule) ?? rule.replace ?? rule.patch) ? "Response" : "Request";
}

export function checkCoherence(rule: HttpRule): void {
  checkPorts(rule);
  if (rule.host !== undefined && rule.direction !== "outbound") {
    throw new InputError("host: it names a server that the pod calls; make the direction outbound, or leave that out");
  }
  checkActions(rule);
  const other = rule.target === "Request" ? "Response" : "Request";
  const misplaced = firstOnlyFor(other, rule);
  if (misplaced) throw new InputError(`${misplaced}: it is for the target ${other}, and the target is ${rule.target}`);
  checkField("replace", rule.replace, (replace) => {
    checkHeaders(replace);
    checkNewBody(replace);
  });
  if (rule.patch?.body !== undefined) checkPatchable(rule.replace);
}

function checkPorts({ port, proxyPort = defaultProxyPort }: HttpRule): void {
  for (const control of [defaults.agentPort, defaults.trafficAgentPort]) {
    if (port === control) throw new InputError(`port: ${port} is an agent's control port; give the application's`);
    if (proxyPort === control)
      throw new InputError(`proxyPort: ${control} is an agent's control port; give a free one`);
  }
  if (port === proxyPort) throw new InputError(`port: ${port} is where the proxy listens; give another proxyPort`);
}

function checkActions(rule: HttpRule): void {
  const actions = httpActions.filter((action) => rule[action] !== undefined);
  if (actions.length === 0) throw new InputError(`the fault has no action; give one of ${httpActions.join(", ")}`);
  for (const ending of actions.filter((action) => ["abort", "reset", "grpcStatus"].includes(action))) {
    const lost = actions.find((action) => action !== ending && !(ending === "grpcStatus" && action === "delay"));
    if (lost) throw new InputError(`${lost}: it has no effect beside ${ending}, which ends the call; remove one`);
  }
}

function checkHeaders({ headers = [], removeHeaders = [], contentType, contentEncoding }: HttpReplace): void {
  const names = [
    ...headers.map(([name]) => name.toLowerCase()),
    ...removeHeaders,
    ...(contentType ? ["content-type"] : []),
    ...(contentEncoding ? ["content-encoding"] : []),
  ];
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) throw new InputError(`headers: ${twice} is set or removed twice; say once what becomes of it`);
}

function checkNewBody({ codes, statusBody, body, contentType, contentEncoding }: HttpReplace): void {
  if (statusBody && !codes) throw new InputError("statusBody: it needs a new status to describe");
  if (statusBody && body) throw new InputError("statusBody: it has no effect beside a body; remove one");
  if (!statusBody && !body && (contentType ?? contentEncoding)) {
    const field = contentType ? "contentType" : "contentEncoding";
    throw new InputError(`${field}: it describes a new body, and there is none; to change the header alone, set that`);
  }
  if (body?.length && codes?.every((code) => code === 204 || code === 304)) {
    throw new InputError(`body: a response with status ${codes.join(" or ")} cannot have one`);
  }
}

/** A patch is merged into the body that `replace` leaves. */
function checkPatchable({ body, statusBody }: HttpReplace = {}): void {
  try {
    if (body ?? statusBody) checkJson(body?.toString() ?? "");
  } catch {
    throw new InputError("patch: body: the body that replace leaves is not JSON, so it cannot be patched; remove one");
  }
}
