import { InvalidArgumentError, type Command } from "commander";
import { consoleLog } from "../agent/common/log.js";
import { InputError } from "../api/errors.js";
import { defaults } from "../api/names.js";

interface Options {
  addr: string;
  httpPorts?: number[];
}

const example = `
It needs NET_ADMIN, and changes the rules of the network namespace that it runs in.
The template "agent" puts it in a pod, and so does the first HTTP or network fault.

Example:
  pillion agent --http-ports 8080`;

export function define(command: Command): void {
  command
    .option("--addr <address>", "the port for gRPC, on loopback", `:${defaults.trafficAgentPort}`)
    .option("--http-ports <ports>", "a comma list of ports that pass through the proxy even with no fault", parsePorts)
    .addHelpText("after", example)
    .action(run);
}

function parsePorts(text: string): number[] {
  const words = text.split(",");
  if (words.every((word) => /^[1-9]\d*$/.test(word) && Number(word) <= 65535)) return [...new Set(words.map(Number))];
  throw new InvalidArgumentError("List ports from 1 to 65535, with commas between.");
}

async function run({ addr: address, httpPorts = [] }: Options): Promise<void> {
  if (process.platform !== "linux") throw new InputError("the agent needs Linux; elsewhere, use pillion proxy");
  // First of all: a container's first process ignores a signal that it has no handler for.
  const stopped = new Promise<void>((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => resolve());
  });
  const { runTrafficAgent } = await import("../agent/traffic-agent.js");
  await runTrafficAgent({ address, httpPorts, stopped, log: consoleLog });
  process.exit(0);
}
