import { randomBytes } from "node:crypto";
import type { handleUnaryCall, UntypedServiceImplementation } from "@grpc/grpc-js";
import { InputError } from "../../api/errors.js";
import { checkField, unknownName, wholeNumber } from "../../api/fault-check.js";
import { checkIoRule } from "../../api/io/check.js";
import { ioMethods, type IoMethod, type IoRule } from "../../api/io/fault.js";
import { isNoticeable } from "../../api/io/reach.js";
import { compileRegex } from "../../api/regex.js";
import type { FamilyRule } from "../families/family.js";
import type { Registry } from "./registry.js";
import { unary, type CallParts } from "./unary.js";

interface Request {
  methods?: string[];
  errno?: number;
  random?: boolean;
  pct?: number;
  path?: string;
  delay?: number;
}

const idPrefix = "injure/";
const injureMethods = ioMethods.slice(0, ioMethods.indexOf("setxattr") + 1);

/** Chaos Mesh 0.9's injure.Injure. Each request is one fault, which loses its methods to later requests. */
export function injureImplementation(parts: CallParts): UntypedServiceImplementation {
  const { registry } = parts;
  const answer = (handle: (request: Request) => object | Promise<object>): handleUnaryCall<object, object> =>
    unary(async (request: object) => handle(request), parts);
  const ownIds = (): string[] => registry.ids().filter((id) => id.startsWith(idPrefix));

  async function setFault(methods: IoMethod[], request: Request): Promise<object> {
    // Taken first, so that of two overlapping calls the later one wins.
    const earlier = ownIds();
    const rule = ruleOf(methods, request);
    await registry.apply(idPrefix + randomBytes(4).toString("hex"), { family: "io", rule }, {});
    return release(registry, earlier, methods);
  }

  return {
    Methods: answer(() => ({ methods: injureMethods })),
    Injected: answer(() => ({
      injected: registry.list().some(({ id, state }) => state === "ACTIVE" && id.startsWith(idPrefix)),
    })),
    SetFault: answer((request) => setFault(methodsOf(request, "SetFaultAll"), request)),
    SetFaultAll: answer((request) => setFault(injureMethods, request)),
    RecoverMethod: answer((request) => release(registry, ownIds(), methodsOf(request, "RecoverAll"))),
    RecoverAll: answer(() => release(registry, ownIds(), ioMethods)),
  };
}

/** Takes `methods` out of these faults, and ends each one that can then affect nothing. */
async function release(registry: Registry<FamilyRule>, ids: string[], methods: readonly IoMethod[]): Promise<object> {
  const narrow = (fault: FamilyRule): FamilyRule | undefined => {
    if (!isIo(fault)) return fault;
    const { rule } = fault;
    const rest = { ...rule, methods: rule.methods.filter((method) => !methods.includes(method)) };
    return isNoticeable(rest) ? { ...fault, rule: rest } : undefined;
  };
  await Promise.all(ids.map((id) => registry.amend(id, narrow)));
  return {};
}

function isIo(fault: FamilyRule): fault is FamilyRule<IoRule> {
  return (fault.family as string) === "io";
}

function methodsOf({ methods = [] }: Request, callForAll: string): IoMethod[] {
  if (methods.length === 0) throw new InputError(`methods: it is empty; name some, or call ${callForAll}`);
  checkField("methods", methods, (names) => {
    const unknown = names.find((name) => !injureMethods.some((method) => method === name));
    if (unknown !== undefined) throw unknownName("no method", unknown, injureMethods);
  });
  return injureMethods.filter((method) => methods.includes(method));
}

function ruleOf(methods: IoMethod[], { errno = 0, random, pct = 0, path = "", delay = 0 }: Request): IoRule {
  if (!errno && !random && !delay) throw new InputError("the request does nothing; set errno, random or delay");
  // The rule has other names for these two, and an error should use the caller's.
  checkField("pct", pct, wholeNumber(0, 100));
  const pathRegex = path === "" ? undefined : path;
  checkField("path", pathRegex, compileRegex);
  const delayMs = delay / 1000;
  return checkIoRule({
    methods,
    pathRegex,
    percent: pct,
    errno: errno || (random ? "random" : undefined),
    delay: delay ? { minMs: delayMs, maxMs: delayMs } : undefined,
  });
}
