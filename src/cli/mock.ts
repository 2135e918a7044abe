import { setTimeout as sleep } from "node:timers/promises";
import { Option, type Command } from "commander";
import { InputError } from "../api/errors.js";
import { clockFromFile, clockFromNow } from "../mock/clock.js";
import { Mock } from "../mock/mock.js";
import { readPlanFile } from "../mock/plan-file.js";
import { joinAddress, loopback, parseAddress } from "../rpc/address.js";
import { durationOption, flagValue } from "./common/options.js";

interface Options {
  plan: string;
  listen: { host: string; port: number };
  startFile?: string;
  hitsPath?: string;
  shutdownDelay: number;
}

const defaultAddress = `${loopback}:8080`;

const examples = `
It needs no cluster and no privilege, and runs until it is interrupted.

Examples:
  pillion mock --plan examples/experiments/service-hijack.yaml
  pillion mock --plan krkn-scenario.yaml --listen :5000 --hits-path /hits`;

const urlPath = flagValue((text) => {
  if (/^\/[!-~]*$/.test(text)) return text;
  throw new InputError("write a path such as /hits");
});

export function define(command: Command): void {
  const delay = "how long to keep answering after SIGTERM";
  command
    .requiredOption("--plan <file>", "a ServiceHijack, a plan alone, or a krkn scenario")
    .addOption(
      new Option("--listen <host:port>", "where to answer; with no host, on every address")
        .argParser(flagValue(parseAddress))
        .default(parseAddress(defaultAddress), defaultAddress),
    )
    .option("--start-file <file>", "holds, or will hold, the time at which the plan began (default: it begins now)")
    .option("--hits-path <path>", "a path that tells the count of hits, in JSON", urlPath)
    .addOption(durationOption("--shutdown-delay", delay, { least: "0s", most: "1h", defaultMs: 0 }))
    .addHelpText("after", examples)
    .action(run);
}

async function run({ plan: file, listen, startFile, hitsPath, shutdownDelay }: Options): Promise<void> {
  const plan = readPlanFile(file);
  const clock = startFile === undefined ? clockFromNow() : clockFromFile(startFile);
  const mock = new Mock({ plan, clock, hitsPath, onError: console.error });
  const signalled = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  const { address, port } = await mock.listen(listen);
  console.error(`Answering on ${joinAddress(address, port)}`);

  // Nodes take a moment to learn that the Service leads elsewhere again.
  mock.isLeaving = (await signalled) === "SIGTERM";
  if (mock.isLeaving) await sleep(shutdownDelay);
  await mock.close();
  console.error(`Hits: ${mock.count.hits}, of which ${mock.count.unplanned} matched nothing in the plan`);
}
