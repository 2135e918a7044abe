// What every call to the agent goes through: the check of its pod, and the way from an error to a status.
import { status as codes, type handleUnaryCall } from "@grpc/grpc-js";
import { InputError, messageOf } from "../../api/errors.js";
import { noteCalls } from "../common/garbage.js";
import type { Log } from "../common/log.js";
import type { FamilyRule } from "../families/family.js";
import { MissingFeature } from "../kernel/missing.js";
import { TooManyFaults, type Registry } from "./registry.js";

export interface CallParts {
  registry: Registry<FamilyRule>;
  podUid: string | undefined;
  /** The call came by the pod's address, which may have been another pod's a moment ago. */
  mustNamePod: boolean;
  log: Log;
}

export class Refusal extends Error {
  constructor(
    readonly code: codes,
    message: string,
  ) {
    super(message);
  }
}

export function unary<Request extends { podUid?: string }, Response>(
  handle: (request: Request) => Promise<Response>,
  { registry, podUid, mustNamePod, log }: CallParts,
): handleUnaryCall<Request, Response> {
  return ({ request }, reply) => {
    noteCalls(1);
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
