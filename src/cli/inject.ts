import type { Command } from "commander";
import { describeFinding } from "../injection/common/finding.js";
import { injectWorkload } from "../injection/workload.js";
import { Commands } from "../kube/commands.js";
import { formats, type Patched } from "./inject/formats.js";
import { readInput, withInputOptions, type Input, type InputOptions, type Workload } from "./common/input.js";
import { outputOption } from "./common/options.js";
import { inert } from "./common/output.js";

interface Options extends InputOptions {
  filename: string;
  output: keyof typeof formats;
}

export function define(command: Command): void {
  command
    .requiredOption("-f, --filename <file>", "Pods, workloads and any other objects; - is standard input")
    .addOption(outputOption("what to print", Object.keys(formats)));
  withInputOptions(command)
    .addHelpText(
      "after",
      "\nExits with 1 if a request cannot be met.\n\nExample:\n  pillion inject -f examples/pod.yaml -t templates -o diff",
    )
    .action(async (options: Options) => {
      const input = await readInput(options.filename, options, true);
      if (input.workloads.length === 0) console.error(`warning: ${input.file} holds no Pod or workload`);
      const patched = input.workloads.flatMap((workload) => injectOne(workload, input, options));
      process.stdout.write(await formats[options.output](input, patched));
    });
}

function injectOne(workload: Workload, { catalog, file }: Input, options: Options): Patched[] {
  const { value, namespace, title, tree } = workload;
  const say = (level: string, message: string): void => {
    const finding = { file, fileLine: tree.line, subject: title, message: new Commands(options).aim(message) };
    console.error(inert(`${level}: ${describeFinding(finding)}`));
  };
  const outcome = injectWorkload(value, namespace, catalog, { image: options.image });
  if (outcome.action === "skip") {
    say("skipped", `${outcome.reason}: ${outcome.message}`);
    return [];
  }
  if (outcome.action === "unmet") {
    say("not injected", `${outcome.reason}: ${outcome.message}`);
    process.exitCode = 1;
  } else {
    for (const warning of outcome.warnings) say("warning", warning);
  }
  return [{ workload, patch: outcome.patch }];
}
