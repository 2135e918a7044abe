import { status as codes, type handleUnaryCall, type UntypedServiceImplementation } from "@grpc/grpc-js";
import type { Clock } from "../../api/clock.js";
import { InputError, messageOf } from "../../api/errors.js";
import { checkDuration, checkField, checkId, maxDurationMs } from "../../api/fault-check.js";
import { version } from "../../api/release.js";
import { toMs, toTime, type AgentCalls, type ApplyRequest, type StatusMessage, type Time } from "../../rpc/messages.js";
import type { Families, FamilyRule } from "../families/family.js";
import { MissingFeature } from "../kernel/missing.js";
import type { Log } from "../common/log.js";
import type { ProcessHandlers } from "../processes/handlers.js";
import { TooManyFaults, type Registry, type Status, type Lifetime } from "./registry.js";

export interface CallParts {
  registry: Registry<FamilyRule>;
  podUid: string | undefined;
  /** The call came by the pod's address, which may have been another pod's a moment ago. */
  mustNamePod: boolean;
  log: Log;
}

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

class Refusal extends Error {
  constructor(
    readonly code: codes,
    message: string,
  ) {
    super(message);
  }
}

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

export function unary<Request extends { podUid?: string }, Response>(
  handle: (request: Request) => Promise<Response>,
  { registry, podUid, mustNamePod, log }: CallParts,
): handleUnaryCall<Request, Response> {
  return ({ request }, reply) => {
    if (registry.isClosed) {
      reply({ code: codes.UNAVAILABLE, details: "the agent is stopping, and ends all its faults" });
      return;
    }
    if (mustNamePod && !request.podUid) {
      reply({ code: codes.FAILED_PRECONDITION, details: "a call to the pod's address must name its UID in pod_uid" });
      return;
    }
    if (podUid && request.podUid && request.podUid !== podUid) {
      const details = `the call is for the pod with UID ${request.podUid}, and this is another pod`;
      reply({ code: codes.FAILED_PRECONDITION, details });
      return;
    }
    handle(request).then(
      (response) => reply(null, response),
      (error: unknown) => {
        const code = codeOf(error);
        if (code === codes.INTERNAL) log.error(`a call failed: ${messageOf(error)}`);
        reply({ code, details: shortened(messageOf(error)) });
      },
    );
  };
}

/** An error may quote from the request, and a client drops trailers that are too long, and then waits for ever. */
function shortened(details: string): string {
  // By code point, since half of one cannot be encoded.
  return details.replace(/^(.{400}).{4,}(.{400})$/su, "$1...$2");
}

function codeOf(error: unknown): codes {
  if (error instanceof Refusal) return error.code;
  if (error instanceof MissingFeature) return codes.UNIMPLEMENTED;
  if (error instanceof TooManyFaults) return codes.RESOURCE_EXHAUSTED;
  return error instanceof InputError ? codes.INVALID_ARGUMENT : codes.INTERNAL;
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
