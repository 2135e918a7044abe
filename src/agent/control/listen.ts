import { once } from "node:events";
import { createServer, isIP, isIPv4, type AddressInfo, type Server, type Socket } from "node:net";
import { InputError, messageOf } from "../../api/errors.js";
import { agentVariable } from "../../api/names.js";
import { certificatesIn } from "../../pki/pem.js";
import { joinAddress, loopback, parseAddress } from "../../rpc/address.js";
import type { Log } from "../common/log.js";
import { TlsGate } from "./tls-gate.js";

export interface ListenOptions {
  /** `host:port` or `:port`. Port 0 picks a free one. */
  address: string;
  /** Serve plain gRPC on the host of `address`, or everywhere if it has none. Otherwise only its port counts. */
  insecure?: boolean;
  /** These three are by default what injection put in the environment. With no CA, there is no TLS. */
  podUid?: string;
  podIp?: string;
  controlCa?: string;
  log: Log;
}

type Take = (socket: Socket) => void;

export interface Listening {
  port: number;
  close(): void;
}

/** A caller that vanished with its node says no goodbye, and its connection would stay for good. */
const socketOptions = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
const tlsHandshakeByte = 0x16;

/**
 * Hands over plain connections from loopback, and verified ones from the pod's address. The listeners are ours because
 * gRPC's own prints a failure to bind and drops its cause, and has no bound on connections.
 */
export async function listen(options: ListenOptions, take: Record<"plain" | "verified", Take>): Promise<Listening> {
  const { podIp = "", log } = options;
  let takePlain = take.plain;
  const plain = await listenPlain(options, (socket) => takePlain(socket));
  const { address: bound, port } = plain.address() as AddressInfo;
  const parts: { close(): unknown }[] = [plain];
  // The application must not lose its sidecar over this, so a failure is only logged.
  try {
    const gate = gateFor(options, take.verified);
    if (gate) {
      parts.push(gate);
      const isTaken = bound === podIp || bound === "::" || (bound === "0.0.0.0" && isIPv4(podIp));
      if (isTaken) takePlain = (socket) => sortByFirstByte(socket, gate, take.plain);
      else parts.push(await bind(podIp, port, (socket) => gate.take(socket), log));
      log.info(`the agent takes TLS with the control CA's certificates on ${joinAddress(podIp, port)}`);
    }
  } catch (error) {
    log.error(`no controller can reach this agent: ${messageOf(error)}`);
  }
  return { port, close: () => parts.forEach((part) => part.close()) };
}

async function listenPlain({ address, insecure, log }: ListenOptions, take: Take): Promise<Server> {
  const asked = parseAddress(address);
  // Node takes an empty host for every interface.
  const host = insecure ? asked.host : loopback;
  const listener = await bind(host, asked.port, take, log).catch((error: unknown) => {
    const remedy = `give the agent another port${insecure ? " or host" : ""}`;
    throw new InputError(`${messageOf(error)}; ${remedy}`, { cause: error });
  });
  const { address: bound, port } = listener.address() as AddressInfo;
  const place = joinAddress(bound, port);
  const narrowed = insecure || asked.host === loopback ? "" : ` (not on ${address}: plain gRPC is for loopback only)`;
  log.info(`the agent listens on ${place}${narrowed}`);
  if (insecure) {
    log.info(`warning: with -insecure, anyone who reaches ${place} can break this disk, with no credentials`);
  }
  return listener;
}

async function bind(host: string, port: number, take: Take, log: Log): Promise<Server> {
  const listener = createServer(socketOptions, take);
  await once(listener.listen(port, host), "listening");
  return listener.on("error", (error) => log.error(`the agent could not accept a connection: ${error.message}`));
}

function gateFor({ controlCa, podIp = "", podUid, log }: ListenOptions, admit: Take): TlsGate | undefined {
  if (!controlCa) return undefined;
  if (certificatesIn(controlCa).length === 0) throw new Error(`${agentVariable.controlCa} is no certificate in PEM`);
  if (!isIP(podIp)) throw new Error(`${agentVariable.podIp} is no IP address`);
  if (!podUid) throw new Error(`${agentVariable.podUid} is not set`);
  return new TlsGate(controlCa, admit, log);
}

/** For a plain listener that has the pod's address already, as under -insecure. */
function sortByFirstByte(socket: Socket, gate: TlsGate, takePlain: Take): void {
  socket.on("error", () => socket.destroy());
  socket.once("data", (first: Buffer) => {
    socket.pause().unshift(first);
    if (first[0] === tlsHandshakeByte) gate.take(socket);
    else takePlain(socket);
  });
}
