import { randomUUID } from "node:crypto";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Server, ServerCredentials } from "@grpc/grpc-js";
import { HealthImplementation, protoPath as healthProto, type ServingStatus } from "grpc-health-check";
import { systemClock as clock } from "../../api/clock.js";
import { agentVariable } from "../../api/names.js";
import {
  agentProto,
  agentService,
  agentServiceName,
  injureProto,
  injureService,
  injureServiceName,
} from "../../rpc/services.js";
import { Families, type Family } from "../families/family.js";
import { processHandlers } from "../processes/handlers.js";
import { injureImplementation } from "./injure.js";
import { listen, type ListenOptions } from "./listen.js";
import { addReflection } from "./reflection.js";
import { Registry } from "./registry.js";
import { rehearse } from "./rehearse.js";
import { agentImplementation } from "./service.js";

export interface AgentOptions extends ListenOptions {
  /** The faults that it carries out. injure.Injure is served only with `io`. */
  families: Family[];
}

export interface RunningAgent {
  port: number;
  /** Makes health checks pass. */
  ready(): void;
  /** Ends all faults, takes no more, and fails health checks. */
  drain(): Promise<void>;
  /** Stops answering and ends all faults. */
  close(): Promise<void>;
}

const serverOptions = {
  // The largest valid request is an HTTP fault with a body, a patch and all its headers, at under 700 KiB.
  "grpc.max_receive_message_length": 1024 * 1024,
  // Nobody reads its records of each connection and call.
  "grpc.enable_channelz": 0,
};

/** For the last answers to be sent. A client that watches health never hangs up by itself. */
const farewellMs = 100;

/** Serves gRPC: in plain on loopback, and on the pod's address over TLS to those with the control CA's certificate. */
export async function serveAgent(given: AgentOptions): Promise<RunningAgent> {
  const {
    [agentVariable.podUid]: uid,
    [agentVariable.podIp]: podIp,
    [agentVariable.controlCa]: controlCa,
  } = process.env;
  const options = { podUid: uid, podIp, controlCa, ...given };
  const { podUid, log } = options;
  const families = new Families(options.families);
  const registry = new Registry(families, clock, log);
  const parts = { registry, families, instance: randomUUID(), podUid, clock, log, processes: processHandlers(log) };
  const hasInjure = families.has("io");
  const health = new HealthImplementation();
  const setHealth = healthSetter(health, ["", agentServiceName, ...(hasInjure ? [injureServiceName] : [])]);
  const servers: Server[] = [];

  /** Gives the way to hand a connection to a new server. */
  function addServer(rules: { mustNamePod: boolean }): (socket: Socket) => void {
    const grpc = new Server(serverOptions);
    servers.push(grpc);
    grpc.addService(agentService, agentImplementation({ ...parts, ...rules }));
    if (hasInjure) grpc.addService(injureService, injureImplementation({ ...parts, ...rules }));
    health.addToServer(grpc);
    addReflection(grpc, [agentProto, ...(hasInjure ? [injureProto] : []), healthProto]);
    const injector = grpc.createConnectionInjector(ServerCredentials.createInsecure());
    return (socket) => injector.injectConnection(socket);
  }

  await rehearse(
    options.families.map(({ name }) => name),
    clock,
  );
  const listening = await listen(options, {
    plain: addServer({ mustNamePod: false }),
    verified: addServer({ mustNamePod: true }),
  });

  function drain(): Promise<void> {
    setHealth("NOT_SERVING");
    return registry.close();
  }
  return {
    port: listening.port,
    ready: () => setHealth("SERVING"),
    drain,
    async close() {
      listening.close();
      await drain();
      await Promise.all(servers.map(shutDown));
    },
  };
}

async function shutDown(grpc: Server): Promise<void> {
  await Promise.race([new Promise((resolve) => grpc.tryShutdown(resolve)), sleep(farewellMs)]);
  grpc.forceShutdown();
}

/** Gives a function that sets the status of all these services. */
function healthSetter(health: HealthImplementation, services: string[]): (status: ServingStatus) => void {
  let current: ServingStatus | undefined;
  const set = (status: ServingStatus): void => {
    if (status === current) return;
    current = status;
    for (const service of services) health.setStatus(service, status);
  };
  set("NOT_SERVING");
  return set;
}
