import type { HttpRule } from "../api/http/fault.js";
import { defaults } from "../api/names.js";
import type { NetRule } from "../api/net/fault.js";
import { parseAddress } from "../rpc/address.js";
import type { Family } from "./families/family.js";
import { httpFamily } from "./families/http.js";
import { LazyDriver } from "./families/lazy.js";
import { netFamily } from "./families/net.js";
import type { RedirectDriver } from "./http/redirect/driver.js";
import type { Log } from "./common/log.js";

/** The HTTP and network faults of a network namespace, as `pillion agent` and chaosfs both serve them. */
export interface Traffic {
  families: Family[];
  /** Sends these ports through the proxy from now on, with a fault or without. */
  keep(ports: number[]): Promise<void>;
  /** After the faults have ended: waits a little for the requests that are still in the proxy. */
  close(): Promise<void>;
}

/** `address` is the agent's own. No fault touches its port, nor the usual port of another agent in the pod. */
export function traffic(address: string, log: Log): Traffic {
  const controlPorts = [...new Set([parseAddress(address).port, defaults.agentPort, defaults.trafficAgentPort])];
  const http = new LazyDriver<HttpRule, RedirectDriver>(async () => {
    const { RedirectDriver } = await import("./http/redirect/driver.js");
    return new RedirectDriver({ controlPorts, log });
  });
  const net = new LazyDriver<NetRule>(async () => {
    const { NetDriver } = await import("./net/driver.js");
    return new NetDriver({ sparedPorts: () => controlPorts.filter((port) => port > 0), log });
  });
  return {
    families: [httpFamily(http), netFamily(net)],
    async keep(ports) {
      for (const port of ports) await (await http.load()).keep(port);
    },
    close: async () => http.loaded?.close(),
  };
}
