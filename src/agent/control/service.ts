import { status as codes, type UntypedServiceImplementation } from "@grpc/grpc-js";
import type { Clock } from "../../api/clock.js";
import { InputError } from "../../api/errors.js";
import { checkDuration, checkField, checkId, maxDurationMs } from "../../api/fault-check.js";
import { version } from "../../api/release.js";
import { toMs, toTime, type AgentCalls, type ApplyRequest, type StatusMessage, type Time } from "../../rpc/messages.js";
import type { Families, FamilyRule } from "../families/family.js";
import type { ProcessHandlers } from "../processes/handlers.js";
import type { Lifetime, Status } from "./registry.js";
import { Refusal, unary, type CallParts } from "./unary.js";

interface Parts extends CallParts {
  families: Families;
  /** New each time the agent starts. */
  instance: string;
  clock: Clock;
  processes: ProcessHandlers;
}

type Handlers = {
  [Name in keyof AgentCalls]: (request: AgentCalls[Name]["request"]) => Promise<AgentCalls[Name]["response"]>;
};

/** pillion.v1.Agent. It trusts no client to have checked anything. */
export function agentImplementation(parts: Parts): UntypedServiceImplementation {
  const all: Record<string, (request: object) => Promise<object>> = handlers(parts);
  return Object.fromEntries(Object.entries(all).map(([name, handle]) => [name, unary(handle, parts)]));
}

function handlers({ registry, families, instance, clock, processes }: Parts): Handlers {
  const { features, volumes } = families;
  const agent = { version, instance, features, volumes, maxDuration: toTime(maxDurationMs) };
  const describe = (status: Status<FamilyRule>): StatusMessage => toStatusMessage(status, families);
  return {
    ...processes,
    async Apply(request) {
      const { id = "", requiredFeatures = [] } = request;
      checkFeatures(requiredFeatures, features);
      checkField("id", id, checkId);
      const { status, replaced } = await registry.apply(id, families.toRule(request.fault), lifetimeOf(request, clock));
      return { status: describe(status), replaced: replaced && describe(replaced), instance };
    },
    async Recover({ id = "" }) {
      checkField("id", id, checkId);
      const { status, wasActive } = await registry.recover(id);
      return { status: status && describe(status), wasActive };
    },
    List: () => Promise.resolve({ agent, faults: registry.list().map(describe) }),
  };
}

function checkFeatures(required: string[], features: string[]): void {
  const missing = required.filter((feature) => !features.includes(feature));
  if (missing.length === 0) return;
  const remedy = `it has ${features.join(", ")}. Recreate the pod with a newer image`;
  throw new Refusal(codes.UNIMPLEMENTED, `this agent (${version}) lacks ${missing.join(", ")}; ${remedy}`);
}

function lifetimeOf({ duration, endTime, lease, startedBy }: ApplyRequest, clock: Clock): Lifetime {
  const span = (time: Time): number => checkDuration(toMs(time));
  const until = (time: Time): number => {
    const now = clock.timeOfDay();
    if (toMs(time) <= now) {
      throw new InputError(`it has passed by the agent's clock, which reads ${new Date(now).toISOString()}`);
    }
    checkDuration(toMs(time) - now);
    return toMs(time);
  };
  return {
    durationMs: checkField("duration", duration, span),
    endTime: checkField("endTime", endTime, until),
    leaseMs: checkField("lease", lease, span),
    startedBy: startedBy && checkField("startedBy", startedBy, checkId),
  };
}

function toStatusMessage(status: Status<FamilyRule>, families: Families): StatusMessage {
  const { rule, startTime, endTime, remainingMs, ...rest } = status;
  const times = { startTime: toTime(startTime), endTime: toTime(endTime), remaining: toTime(remainingMs) };
  return { ...rest, ...times, fault: families.toMessage(rule) };
}
