import { Client, credentials, status as codes, type ServiceError } from "@grpc/grpc-js";
import { InputError } from "../api/errors.js";
import type { AgentCalls } from "../rpc/messages.js";
import { agentService } from "../rpc/services.js";
import { AgentError } from "./errors.js";

/** The way to one agent. */
export interface AgentRoute {
  address: string;
  /** For messages: "at 127.0.0.1:65534" or "in pod shop/db-0". */
  place: string;
  /** What to look at if it does not answer. */
  remedy: string;
  podUid?: string;
  /** Why the way is shut, where that is known better than gRPC knows it. */
  failure?(): string | undefined;
  close?(): void;
}

/** List does no work, so silence means that nobody is there. The others wait for the kernel's caches to be dropped. */
const timeoutMs = (name: keyof AgentCalls): number => (name === "List" ? 5000 : 30_000);

const channelOptions = {
  // The address is loopback, which a proxy named in the environment could not reach.
  "grpc.enable_http_proxy": 0,
  "grpc.service_config_disable_resolution": 1,
  // A shared connection would carry another client's back-off over to this one.
  "grpc.use_local_subchannel_pool": 1,
  "grpc.initial_reconnect_backoff_ms": 100,
  "grpc.max_reconnect_backoff_ms": 1000,
};

/** Typed calls to an agent, whose failures are fit to print. */
export class Channel {
  private readonly client: Client;

  constructor(readonly route: AgentRoute) {
    this.client = new Client(`dns:${route.address}`, credentials.createInsecure(), channelOptions);
  }

  call<Name extends keyof AgentCalls>(
    name: Name,
    request: AgentCalls[Name]["request"],
  ): Promise<AgentCalls[Name]["response"]> {
    const { path, requestSerialize, responseDeserialize } = agentService[name];
    const message = { ...request, podUid: this.route.podUid };
    const options = { deadline: Date.now() + timeoutMs(name) };
    return new Promise((resolve, reject) => {
      this.client.makeUnaryRequest(path, requestSerialize, responseDeserialize, message, options, (error, response) => {
        if (error) reject(this.explain(name, error));
        else resolve(response as AgentCalls[Name]["response"]);
      });
    });
  }

  close(): void {
    this.client.close();
    this.route.close?.();
  }

  private explain(name: keyof AgentCalls, error: ServiceError): Error {
    const { place, remedy } = this.route;
    const unreachable = (why: string): Error => {
      const caveat = name === "Apply" ? ". If the fault took hold, it ends at its deadline" : "";
      const message = `cannot reach the agent ${place}: ${this.route.failure?.() ?? why}; ${remedy}${caveat}`;
      return new AgentError(message, { cause: error });
    };
    switch (error.code) {
      case codes.INVALID_ARGUMENT:
        return new InputError(error.details, { cause: error });
      case codes.DEADLINE_EXCEEDED:
        return unreachable(`no answer within ${timeoutMs(name) / 1000}s`);
      case codes.UNAVAILABLE:
      case codes.CANCELLED:
        return unreachable(error.details.includes("ECONNREFUSED") ? "nothing listens there" : gistOf(error));
      default:
        return new AgentError(`${name} failed on the agent ${place}: ${error.details}`, { cause: error });
    }
  }
}

function gistOf({ details }: ServiceError): string {
  return details.replace(/^No connection established\. Last error: (Error: )?|\.? Resolution note:.*$/g, "");
}
