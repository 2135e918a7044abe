import { Option, type Command } from "commander";
import { InputError } from "../api/errors.js";
import { connect, everyAgent } from "../client/connect.js";
import { AgentError } from "../client/errors.js";
import { defaultDuration, toApplyRequest } from "../client/request.js";
import type { Agent, FamilyName, FaultOptions, PodTarget, Target } from "../client/types.js";
import { faultCommands } from "./fault/commands.js";
import { decimal, type FaultCommand } from "./fault/family.js";
import { describeAgent, describeEnd, describeStart, faultTable } from "./fault/text.js";
import { watchFault } from "./fault/watch.js";
import {
  imageOption,
  namespaceName,
  outputOption,
  templateNamespaceOption,
  withClusterOptions,
} from "./common/options.js";

interface Flags extends Omit<PodTarget, "pod"> {
  addr?: string;
  id?: string;
  output: "text" | "json";
}

interface StartFlags extends Flags {
  for: string;
  detach?: boolean;
  templateNamespace?: string;
}

const sharedFlagOf = { seed: "--seed", duration: "--for", id: "--id" };

export function define(command: Command): void {
  for (const family of faultCommands) defineStart(command.command(family.name), family);

  const list = command.command("list").description("Show the faults in force and those that ended lately");
  finish(list, runList, "pillion fault list db-0 -o json");

  const clear = command.command("clear").description("End faults now");
  finish(clear.option("--id <id>", "end only this one (default: all)"), runClear, "pillion fault clear db-0");

  command.addHelpText("after", "\nExample:\n  pillion fault io db-0 --delay 100ms --methods fsync --for 30s");
}

function defineStart(command: Command, family: FaultCommand): void {
  const { summary, example, flagOf } = family;
  command.summary(summary).description(`${summary}. Shows the hits, recovers on Ctrl-C, and exits 1 if none was hit.`);
  family.addFlags(command);
  command
    .option("--seed <number>", "make the draws repeatable", decimal)
    .option("--for <duration>", "how long the fault lasts, up to 24h", defaultDuration)
    .option("--id <id>", "name the fault; one in force with this id is replaced")
    .option("--detach", "print the id and return once the fault holds");
  if (family.name !== "io") addAttachFlags(command);
  finish(command, (target, flags) => runStart(family, target, flags), example, flagOf);
}

function addAttachFlags(command: Command): void {
  command
    .addOption(imageOption("the agent to attach to a pod that has none (default: the controller's)"))
    .addOption(templateNamespaceOption("Pillion's own namespace, where the controller is"));
}

/** Gives a subcommand what all share: a target, an output format, and errors that speak of flags. */
function finish(
  command: Command,
  run: (target: Target, flags: StartFlags) => Promise<void>,
  example: string,
  flagOf: Record<string, string> = {},
): void {
  const podOnly = ["namespace", "container", "kubeconfig", "context"];
  command
    .argument("[pod]", "reached through a port-forward")
    .addOption(new Option("--addr <host:port>", "an agent on this machine, in place of a pod").conflicts(podOnly))
    .option("-n, --namespace <name>", "the pod's namespace (default: the context's)", namespaceName)
    .option("-c, --container <name>", "the sidecar, where the pod has several");
  withClusterOptions(command)
    .addOption(outputOption("the result's format", ["text", "json"]))
    .addHelpText("after", `\nExample:\n  ${example}`)
    .action(async (pod: string | undefined, flags: StartFlags) => {
      try {
        await run(targetOf(pod, flags), flags);
      } catch (error) {
        if (!(error instanceof InputError || error instanceof AgentError)) throw error;
        throw new InputError(withFlag(error.message, { ...sharedFlagOf, ...flagOf }));
      }
    });
}

/** The library's complaints begin with the names of the fields that lead to the flaw. */
function withFlag(message: string, flagOf: Record<string, string>): string {
  const fitting = Object.entries(flagOf).filter(([field]) => message.startsWith(`${field}: `));
  const [field, flag] = fitting.toSorted(([a], [b]) => b.length - a.length)[0] ?? ["", ""];
  return flag + message.slice(field.length);
}

async function runStart(family: FaultCommand, target: Target, flags: StartFlags): Promise<void> {
  const { id, for: duration } = flags;
  const fault = { [family.name]: family.faultOf(flags, target) } as unknown as FaultOptions<FamilyName>;
  const options = { ...fault, id, duration };
  // Bad flags are refused before any connection.
  toApplyRequest(options);
  const attaching = { traffic: family.name !== "io", image: flags.image, pillionNamespace: flags.templateNamespace };
  await withAgent("pod" in target ? { ...target, ...attaching } : target, async (agent) => {
    if (flags.detach) {
      const { applied } = await agent.apply(options);
      console.error(describeStart(applied, duration));
      print(flags, applied, applied.id);
      return;
    }
    const { status, failure } = await watchFault(agent, options);
    const error = failure && { reason: failure.reason, message: failure.message };
    print(flags, { ...status, error }, describeEnd(status));
    if (failure) {
      console.error(`pillion: ${failure.message}`);
      process.exitCode = 1;
    }
  });
}

async function runList(target: Target, flags: Flags): Promise<void> {
  const listings = await withEveryAgent(target, (agent) => agent.list());
  if (flags.output === "text") for (const listing of listings) console.error(describeAgent(listing));
  const faults = listings.flatMap((listing) => listing.faults);
  print(flags, { ...listings[0], faults }, faultTable(faults));
}

async function runClear(target: Target, flags: Flags): Promise<void> {
  const active: string[] = [];
  const outcomes = await withEveryAgent(target, async (agent) => {
    const ids = (await agent.list()).faults.filter(({ state }) => state === "active").map(({ id }) => id);
    active.push(...ids);
    return Promise.all((flags.id === undefined ? ids : [flags.id]).map((id) => agent.recover(id)));
  });
  const faults = outcomes.flat().filter((status) => status !== undefined);
  if (faults.length === 0) {
    const others = active.length > 0 ? `; these are: ${active.join(", ")}` : "";
    console.error(flags.id === undefined ? "no fault is in force" : `fault ${flags.id} is not in force${others}`);
  }
  print(flags, { faults }, faults.map(describeEnd).join("\n"));
}

/** An agent that fails keeps none of the others from its work. */
async function withEveryAgent<T>(target: Target, work: (agent: Agent) => Promise<T>): Promise<T[]> {
  const results = (await everyAgent(target)).map((each) => withAgent(each, work));
  await Promise.allSettled(results);
  return Promise.all(results);
}

async function withAgent<T>(target: Target, work: (agent: Agent) => Promise<T>): Promise<T> {
  const agent = await connect(target);
  try {
    return await work(agent);
  } finally {
    agent.close();
  }
}

function targetOf(pod: string | undefined, { addr, namespace, container, kubeconfig, context }: Flags): Target {
  if (pod && addr === undefined) return { pod, namespace, container, kubeconfig, context };
  if (pod === undefined && addr !== undefined) return { address: addr };
  throw new InputError(pod ? `name a pod (${pod}) or give --addr, not both` : "name a pod, or give --addr");
}

function print({ output }: Flags, value: object, text: string): void {
  if (output === "json") console.log(JSON.stringify(value, undefined, 2));
  else if (text) console.log(text);
}
