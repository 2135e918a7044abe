import { tcpSockets, tcpState, type TcpSocket } from "../../kernel/connections.js";
import type { Endpoint } from "../../kernel/sockets.js";
import { covers, destinationOf, type Flow, type OwnAddresses, type Catchment } from "./catchment.js";

const keyOf = (...ends: Endpoint[]): string => ends.map(({ address, port }) => `${address} ${port}`).join(" ");

/**
 * The sockets of the open connections that `catchment` covers, and that do not pass through the proxy: one for each.
 * `dialled` are the proxy's own connections.
 */
export function escapes(catchment: Catchment, own: OwnAddresses, proxyPorts: number[], dialled: Flow[]): TcpSocket[] {
  const sockets = tcpSockets([catchment.port, ...proxyPorts]);
  const ours = new Set(dialled.map(({ client, server }) => keyOf(client, server)));
  // A redirected call looks like any other from the caller's socket. Ours, accepted or not yet, tell it apart.
  const proxied = new Set(
    sockets
      .filter(({ local, state }) => proxyPorts.includes(local.port) && state !== tcpState.timeWait)
      .map(({ remote }) => keyOf(remote)),
  );
  return sockets.filter(({ local, remote, state }) => {
    const isCaller = remote.port === catchment.port && !own.has(remote.address);
    const flow = isCaller ? { client: local, server: remote } : { client: remote, server: local };
    const destination = destinationOf(flow, own);
    if (state !== tcpState.established || !destination || !covers(catchment, destination)) return false;
    return !ours.has(keyOf(flow.client, flow.server)) && !(isCaller && proxied.has(keyOf(local)));
  });
}
