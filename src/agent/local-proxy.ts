// The HTTP proxy on its own: clients are pointed at it, so it needs no redirect and no privileges.
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { networkInterfaces } from "node:os";
import { InputError, messageOf } from "../api/errors.js";
import type { HttpRule } from "../api/http/fault.js";
import { checkHost } from "../api/http/syntax.js";
import { joinAddress, loopback } from "../rpc/address.js";
import { serveAgent, type RunningAgent } from "./control/serve.js";
import { httpFamily } from "./families/http.js";
import { HttpProxy } from "./http/proxy.js";
import { dialTcp } from "./http/wire/sockets.js";
import type { Log } from "./common/log.js";

export interface Endpoint {
  /** With no brackets. To listen on an empty one is to listen everywhere. */
  host: string;
  port: number;
}

interface LocalProxyOptions {
  listen: Endpoint;
  upstream: Endpoint;
  /** On loopback. */
  controlPort: number;
  log: Log;
}

interface LocalProxy {
  address: string;
  controlAddress: string;
  close(): Promise<void>;
}

class FixedProxy extends HttpProxy {
  warningsFor({ port, device, proxyPort }: HttpRule): string[] {
    const unused = Object.entries({ port, device, proxyPort }).filter(([, value]) => value !== undefined);
    return unused.map(([field]) => `${field} is only for a pod; this proxy hits whatever is sent to it`);
  }
}

/** Its complaints name the flags of `pillion proxy`. */
export async function startLocalProxy({ listen, upstream, controlPort, log }: LocalProxyOptions): Promise<LocalProxy> {
  const proxy = new FixedProxy(log);
  const route = { dial: dialer(upstream, log), address: upstream.host };
  const listener = createServer({ allowHalfOpen: true }, (client) => proxy.accept(client, route));
  let agent: RunningAgent | undefined;
  const close = async (): Promise<void> => {
    listener.close();
    await agent?.close();
    proxy.close();
  };
  try {
    const bound = await bind(listener, listen, log);
    await refuseOwn(upstream, bound, "where the proxy listens, so it would call itself");
    agent = await serveControl(proxy, controlPort, log);
    await refuseOwn(upstream, { host: loopback, port: agent.port }, "the proxy's own control port");
    agent.ready();
    return { address: joinAddress(bound.host, bound.port), controlAddress: joinAddress(loopback, agent.port), close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function bind(listener: Server, { host, port }: Endpoint, log: Log): Promise<Endpoint> {
  await once(listener.listen(port, host), "listening").catch((error: unknown) => {
    throw new InputError(`--listen: ${whyNotBound(error, joinAddress(host, port))}`, { cause: error });
  });
  listener.on("error", (error) => log.error(`the proxy could not accept a connection: ${error.message}`));
  const bound = listener.address() as AddressInfo;
  return { host: bound.address, port: bound.port };
}

async function serveControl(proxy: HttpProxy, port: number, log: Log): Promise<RunningAgent> {
  const address = joinAddress(loopback, port);
  return serveAgent({ address, families: [httpFamily(proxy)], log }).catch((error: unknown) => {
    throw error instanceof InputError ? new InputError(`--addr: ${whyNotBound(error.cause, address)}`) : error;
  });
}

function whyNotBound(error: unknown, address: string): string {
  switch ((error as NodeJS.ErrnoException).code) {
    case "EADDRINUSE":
      return `${address} is in use; give another port, or 0 for a free one`;
    case "EACCES":
      return `${address} needs privileges; give a port above 1023`;
    default:
      return `cannot listen on ${address} (${messageOf(error)}); give one of this machine's addresses`;
  }
}

async function refuseOwn(upstream: Endpoint, own: Endpoint, what: string): Promise<void> {
  if (upstream.port !== own.port) return;
  const found = await lookup(upstream.host, { all: true }).catch(() => []);
  if (!found.some(({ address }) => reaches(address, own.host))) return;
  throw new InputError(
    `--upstream: ${joinAddress(upstream.host, upstream.port)} is ${what}; give the server's address`,
  );
}

/** Whether a call to `address` arrives at a listener on `bound`. */
function reaches(address: string, bound: string): boolean {
  const plain = (ip: string): string => checkHost(ip).replace(/^::ffff:(?=\d+\.)/, "");
  const dialled = { "0.0.0.0": loopback, "::": "::1" }[plain(address)] ?? plain(address);
  const isListenedOnEverywhere = bound === "::" || (bound === "0.0.0.0" && !dialled.includes(":"));
  if (!isListenedOnEverywhere) return dialled === plain(bound);
  const interfaces = Object.values(networkInterfaces()).flat();
  return dialled.startsWith("127.") || interfaces.some((each) => each?.address === dialled);
}

/** A client sees only a reset, so the cause goes to the log, once for each outage. */
function dialer({ host, port }: Endpoint, log: Log): () => Promise<Socket> {
  let isDown = false;
  return async () => {
    try {
      const socket = await dialTcp(host, port);
      isDown = false;
      return socket;
    } catch (error) {
      const { code = messageOf(error) } = error as NodeJS.ErrnoException;
      if (!isDown) log.error(`cannot reach ${joinAddress(host, port)} (${code}); clients are reset until it answers`);
      isDown = true;
      throw error;
    }
  };
}
