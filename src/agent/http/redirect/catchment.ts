// Which connections a redirect is for.
import { networkInterfaces } from "node:os";
import { InputError } from "../../../api/errors.js";
import type { HttpRule } from "../../../api/http/fault.js";
import { indexOfDevice, plainAddress, type Endpoint } from "../../kernel/sockets.js";

/** Calls that stay inside the pod are caught only where a fault names this device. */
export const loopbackDevice = "lo";

/** The part of a rule that is about connections. With no device, it covers all but loopback. */
type Reach = Pick<HttpRule, "port" | "direction" | "device">;

export interface Catchment extends Reach {
  port: number;
  proxyPort: number;
  /** The kernel's number for `device`, which stands for the name in a ruleset. */
  deviceIndex?: number;
  /** The addresses that outbound calls go to. Absent: any. */
  servers?: string[];
}

/** A connection as its client meant it. */
export interface Flow {
  client: Endpoint;
  server: Endpoint;
}

/** A flow's server, and the way to it. */
export interface Destination extends Endpoint {
  direction: "inbound" | "outbound";
  device: string | undefined;
}

/** The pod's addresses at one moment, but for loopback and link-local ones. */
export class OwnAddresses {
  private readonly all = Object.entries(networkInterfaces()).flatMap(([device, found = []]) =>
    found.flatMap(({ address, scopeid }) =>
      scopeid || isLoopback(address) ? [] : { device, address: plainAddress(address) },
    ),
  );

  on(device: string | undefined): string[] {
    return this.all.filter((each) => !device || each.device === device).map(({ address }) => address);
  }

  deviceOf(address: string): string | undefined {
    return this.all.find((each) => each.address === address)?.device;
  }

  has(address: string): boolean {
    return isLoopback(address) || this.deviceOf(address) !== undefined;
  }
}

function isLoopback(address: string): boolean {
  return address === "::1" || address.startsWith("127.");
}

export function findDevice(name: string): number {
  const index = indexOfDevice(name);
  if (index > 0) return index;
  throw new InputError(`device: there is no ${name} here; name one of ${Object.keys(networkInterfaces()).join(", ")}`);
}

/** None for a connection that is neither the pod's own nor to an address that others may reach it at. */
export function destinationOf({ client, server }: Flow, own: OwnAddresses): Destination | undefined {
  if (!own.has(client.address)) {
    const device = own.deviceOf(server.address);
    return device === undefined ? undefined : { ...server, direction: "inbound", device };
  }
  return own.has(server.address)
    ? { ...server, direction: "inbound", device: loopbackDevice }
    : { ...server, direction: "outbound", device: own.deviceOf(client.address) };
}

/** The same test that ruleset.ts has the kernel make. */
export function covers(reach: Reach & Pick<Catchment, "servers">, destination: Destination): boolean {
  const { port, direction, device, servers } = reach;
  return (
    destination.port === port &&
    (direction === "both" || direction === destination.direction) &&
    (device ? device === destination.device : destination.device !== loopbackDevice) &&
    (servers?.includes(destination.address) ?? true)
  );
}
