import { once } from "node:events";
import { Option, type Command } from "commander";
import { startLocalProxy, type Endpoint } from "../agent/local-proxy.js";
import { consoleLog as log } from "../agent/common/log.js";
import { InputError } from "../api/errors.js";
import { checkPort } from "../api/fault-check.js";
import { defaults } from "../api/names.js";
import { joinAddress, loopback, parseAddress } from "../rpc/address.js";
import { flagValue } from "./common/options.js";

interface Flags {
  listen: Endpoint;
  upstream: Endpoint;
  addr: number;
}

const controlAddress = joinAddress(loopback, defaults.trafficAgentPort);

const example = `
Example:
  pillion proxy --listen 127.0.0.1:8080 --upstream 127.0.0.1:3000 &
  sleep 2
  pillion fault http --addr ${controlAddress} --status 503 --detach
  curl -i http://127.0.0.1:8080/`;

export function define(command: Command): void {
  const addr = new Option("--addr <host:port>", "where pillion fault reaches it, on loopback");
  command
    .requiredOption("--listen <host:port>", "where clients connect; :8080 is every interface", flagValue(parseEndpoint))
    .requiredOption("--upstream <host:port>", "the server, which speaks plain HTTP or gRPC", flagValue(parseUpstream))
    .addOption(addr.argParser(flagValue(parseControlPort)).default(defaults.trafficAgentPort, controlAddress))
    .addHelpText("after", example)
    .action(run);
}

async function run({ listen, upstream, addr }: Flags): Promise<void> {
  const stopped = Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
  const proxy = await startLocalProxy({ listen, upstream, controlPort: addr, log });
  log.info(`the proxy passes ${proxy.address} on to ${joinAddress(upstream.host, upstream.port)}`);
  log.info(`try: pillion fault http --addr ${proxy.controlAddress} --status 503`);
  await stopped;
  await proxy.close();
  // A dial that is still waiting for its answer would keep the process alive.
  process.exit();
}

function parseEndpoint(text: string): Endpoint {
  const { host, port } = parseAddress(text);
  return { host: host.toLowerCase(), port };
}

/** People paste the server's URL. */
function parseUpstream(text: string): Endpoint {
  if (text.startsWith("https:")) throw new InputError("TLS would pass unread; give a server that speaks plain HTTP");
  const [, authority, port = ":80"] = /^http:\/\/([^/]+?)(:\d+)?\/?$/.exec(text) ?? [];
  const endpoint = parseEndpoint(authority === undefined ? text : authority + port);
  return { host: endpoint.host || "localhost", port: checkPort(endpoint.port) };
}

function parseControlPort(text: string): number {
  const { host, port } = parseAddress(text);
  if (["", loopback, "localhost"].includes(host)) return port;
  throw new InputError(`it takes no credentials, so it is for this machine only; write ${joinAddress(loopback, port)}`);
}
