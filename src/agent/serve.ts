import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { Server, ServerCredentials, status, type handleUnaryCall } from "@grpc/grpc-js";
import { InputError, messageOf } from "../api/errors.js";
import type { IoRule } from "../api/io-fault.js";
import { agentVariable } from "../api/names.js";
import { loopback, parseAddress } from "../rpc/address.js";
import { agentService, agentServiceName, healthService } from "../rpc/services.js";
import { systemClock } from "./clock.js";
import type { Driver } from "./driver.js";
import type { Log } from "./log.js";
import { Registry } from "./registry.js";
import { agentImplementation } from "./service.js";

export interface AgentOptions {
  /** `host:port` or `:port`. Only the port counts, and 0 picks a free one. */
  address: string;
  io: Driver<IoRule>;
  /** The paths at which the application sees what `io` covers: absolute, and with no slash at the end. */
  volumes: string[];
  log: Log;
  /** By default, the one that injection put in the environment. */
  podUid?: string;
}

export interface RunningAgent {
  port: number;
  /** Stops answering and ends all faults. */
  close(): Promise<void>;
}

/** The largest valid request is under 8 KiB, and an error may quote from one. */
const maxRequestBytes = 16 * 1024;

/** Serves plain gRPC on loopback alone: whoever reaches the port can break the disk, and it asks for no credentials. */
export async function serveAgent(options: AgentOptions): Promise<RunningAgent> {
  const { address, io, volumes, log, podUid = process.env[agentVariable.podUid] } = options;
  const asked = parseAddress(address);
  const registry = new Registry(io, systemClock, log);
  const grpc = new Server({ "grpc.max_receive_message_length": maxRequestBytes });
  grpc.addService(agentService, agentImplementation({ registry, volumes, podUid, clock: systemClock, log }));
  grpc.addService(healthService, { Check: checkHealth });

  // The listener is ours because gRPC's own prints a failure to bind and drops its cause.
  const injector = grpc.createConnectionInjector(ServerCredentials.createInsecure());
  const listener = createServer({ noDelay: true }, (socket) => injector.injectConnection(socket));
  await once(listener.listen(asked.port, loopback), "listening").catch((error: unknown) => {
    throw new InputError(`${messageOf(error)}; give the agent another port`, { cause: error });
  });
  listener.on("error", (error) => log.error(`the agent could not accept a connection: ${error.message}`));

  const { port } = listener.address() as AddressInfo;
  const narrowed = asked.host === loopback ? "" : ` (not on ${address}: plain gRPC is for loopback only)`;
  log.info(`the agent listens on ${loopback}:${port}${narrowed}`);
  return {
    port,
    async close() {
      listener.close();
      grpc.forceShutdown();
      await registry.close();
    },
  };
}

const checkHealth: handleUnaryCall<{ service?: string }, { status: "SERVING" }> = ({ request }, reply) => {
  if (!request.service || request.service === agentServiceName) reply(null, { status: "SERVING" });
  else reply({ code: status.NOT_FOUND, details: `the only service is ${agentServiceName}` });
};
