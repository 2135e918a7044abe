import { InvalidArgumentError, Option, type Command } from "commander";
import { InputError } from "../api/errors.js";
import { own } from "../api/json.js";
import { connect } from "../client/connect.js";
import { AgentError } from "../client/errors.js";
import { defaultDuration, toApplyRequest } from "../client/request.js";
import type { Agent, IoFault, IoMistake, PodTarget, Target } from "../client/types.js";
import { parseAttr } from "./fault-attr.js";
import { describeAgent, describeEnd, describeStart, faultTable } from "./fault-text.js";
import { watchFault } from "./fault-watch.js";
import { namespaceName, withClusterOptions } from "./options.js";

interface Flags extends Omit<PodTarget, "pod"> {
  addr?: string;
  id?: string;
  output: "text" | "json";
}

interface IoFlags extends Flags, Omit<IoFault, "mistake">, Partial<Omit<IoMistake, "filling">> {
  mistake?: IoMistake["filling"];
  for: string;
  detach?: boolean;
}

/** The library's complaints begin with a field's name. */
const flagOf = {
  errno: "--errno",
  delay: "--delay",
  methods: "--methods",
  path: "--path",
  volumePath: "--volume-path",
  percent: "--percent",
  seed: "--seed",
  after: "--after",
  times: "--times",
  pathRegex: "--path-regex",
  throttle: "--throttle",
  attr: "--attr",
  mistake: "--mistake",
  "mistake: maxOccurrences": "--max-occurrences",
  "mistake: maxLength": "--max-length",
  duration: "--for",
  id: "--id",
};

export function define(command: Command): void {
  const io = command
    .command("io")
    .summary("Make file calls fail, wait or lie")
    .description("Make file calls fail, wait or lie. Shows the hits, recovers on Ctrl-C, and exits 1 if none was hit.")
    .option("--errno <name>", "fail with this error: a name such as EIO or ENOSPC, a number, or random")
    .option("--delay <duration>", "wait first: 100ms, or a range such as 10ms-1s")
    .option("--throttle <rate>", "the bytes a second that reads and writes share, such as 512Ki or 10M")
    .option("--mistake <filling>", "put wrong bytes in reads and writes: zero or random")
    .option("--max-occurrences <number>", "the most wrong spans in one call (default: 1)", decimal)
    .option("--max-length <bytes>", "the longest wrong span (default: 1)", decimal)
    .option("--attr <list>", "make stat report these, such as size=0,perm=0400,mtime=2030-01-31", parseAttr)
    .option("--methods <list>", "such as write,fsync (default: all that the action can affect)", commaList)
    .option("--path <glob>", "as the application sees it; matches at any depth unless it begins with /", onlyGlob)
    .option("--path-regex <regex>", "in RE2 syntax, on the path below the mount point")
    .option("--volume-path <path>", "where the application sees the volume (default: all that are covered)")
    .option("--percent <number>", "the share of matching calls to hit (default: 100)", decimal)
    .option("--after <number>", "let this many matching calls pass first", decimal)
    .option("--times <number>", "hit at most this many calls", decimal)
    .option("--seed <number>", "make the draws repeatable", decimal)
    .option("--for <duration>", "how long the fault lasts, up to 24h", defaultDuration)
    .option("--id <id>", "name the fault; one in force with this id is replaced")
    .option("--detach", "print the id and return once the fault holds");
  finish(io, runIo, "pillion fault io db-0 --errno EIO --methods write --path '*.log' --percent 50 --for 30s");

  const list = command.command("list").description("Show the faults in force and those that ended lately");
  finish(list, runList, "pillion fault list db-0 -o json");

  const clear = command.command("clear").description("End faults now");
  finish(clear.option("--id <id>", "end only this one (default: all)"), runClear, "pillion fault clear db-0");

  command.addHelpText("after", "\nExample:\n  pillion fault io db-0 --delay 100ms --methods fsync --for 30s");
}

/** Gives a subcommand what all three share: a target, an output format, and errors that speak of flags. */
function finish(command: Command, run: (target: Target, flags: IoFlags) => Promise<void>, example: string): void {
  const podOnly = ["namespace", "container", "kubeconfig", "context"];
  command
    .argument("[pod]", "reached through a port-forward")
    .addOption(new Option("--addr <host:port>", "a chaosfs on this machine, in place of a pod").conflicts(podOnly))
    .option("-n, --namespace <name>", "the pod's namespace (default: the context's)", namespaceName)
    .option("-c, --container <name>", "the sidecar, where the pod has several");
  withClusterOptions(command)
    .addOption(new Option("-o, --output <format>", "the result's format").choices(["text", "json"]).default("text"))
    .addHelpText("after", `\nExample:\n  ${example}`)
    .action(async (pod: string | undefined, flags: IoFlags) => {
      try {
        await run(targetOf(pod, flags), flags);
      } catch (error) {
        if (!(error instanceof InputError || error instanceof AgentError)) throw error;
        throw new InputError(error.message.replace(/^\w+(: max\w+)?(?=: )/, (field) => own(flagOf, field) ?? field));
      }
    });
}

async function runIo(target: Target, flags: IoFlags): Promise<void> {
  const { id, for: duration } = flags;
  const options = { io: ioOf(flags), id, duration };
  // Bad flags are refused before any connection.
  toApplyRequest(options);
  await withAgent(target, async (agent) => {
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

function ioOf(flags: IoFlags): IoFault {
  const { errno, delay, throttle, attr, mistake: filling, maxOccurrences, maxLength } = flags;
  const { methods, path, pathRegex, volumePath, percent, seed, after, times } = flags;
  if (filling === undefined && (maxOccurrences ?? maxLength) !== undefined) {
    throw new InputError("--max-occurrences and --max-length need --mistake zero or --mistake random");
  }
  const mistake = filling === undefined ? undefined : { filling, maxOccurrences, maxLength };
  return { errno, delay, throttle, attr, mistake, methods, path, pathRegex, volumePath, percent, seed, after, times };
}

function runList(target: Target, flags: Flags): Promise<void> {
  return withAgent(target, async (agent) => {
    const listing = await agent.list();
    if (flags.output === "text") console.error(describeAgent(listing));
    print(flags, listing, faultTable(listing.faults));
  });
}

function runClear(target: Target, flags: Flags): Promise<void> {
  return withAgent(target, async (agent) => {
    const active = (await agent.list()).faults.filter(({ state }) => state === "active").map(({ id }) => id);
    const outcomes = await Promise.all((flags.id === undefined ? active : [flags.id]).map((id) => agent.recover(id)));
    const faults = outcomes.filter((status) => status !== undefined);
    if (faults.length === 0) {
      const others = active.length > 0 ? `; these are: ${active.join(", ")}` : "";
      console.error(flags.id === undefined ? "no fault is in force" : `fault ${flags.id} is not in force${others}`);
    }
    print(flags, { faults }, faults.map(describeEnd).join("\n"));
  });
}

async function withAgent(target: Target, work: (agent: Agent) => Promise<void>): Promise<void> {
  const agent = await connect(target);
  try {
    await work(agent);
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

function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim())];
}

function onlyGlob(text: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError(`Give one glob, such as '{${earlier},${text}}'.`);
  return text;
}

function decimal(text: string): number {
  if (!/^-?(\d+\.?\d*|\.\d+)$/.test(text)) throw new InvalidArgumentError("It must be a plain number, such as 50.");
  return Number(text);
}
