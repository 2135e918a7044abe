import { InputError, messageOf } from "../api/errors.js";
import { agentVariable } from "../api/names.js";
import { serveAgent } from "./control/serve.js";
import type { Log } from "./common/log.js";
import { traffic } from "./traffic.js";

interface TrafficAgentOptions {
  address: string;
  httpPorts: number[];
  stopped: Promise<void>;
  log: Log;
}

/** Takes HTTP and network faults until it is stopped. */
export async function runTrafficAgent({ address, httpPorts, stopped, log }: TrafficAgentOptions): Promise<void> {
  refuseHostNetwork();
  const faults = traffic(address, log);
  const agent = await serveAgent({ address, families: faults.families, log });
  // Traffic flows without the proxy, and a fault on such a port is refused with the same cause.
  await faults.keep(httpPorts).catch((error: unknown) => log.error(`--http-ports: ${messageOf(error)}`));
  agent.ready();
  await stopped;
  await agent.close();
  await faults.close();
}

function refuseHostNetwork(): void {
  const { [agentVariable.podIp]: podIp, [agentVariable.hostIp]: hostIp } = process.env;
  if (!podIp || podIp !== hostIp) return;
  throw new InputError("the pod uses the host's network, where a fault would hit the whole node; remove hostNetwork");
}
