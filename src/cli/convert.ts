import type { Command } from "commander";
import { InputError } from "../api/errors.js";
import { stringify } from "../api/json.js";
import { convert, type InputFile } from "../convert/convert.js";
import { parseSelector } from "../convert/common/labels.js";
import type { ConvertOptions } from "../convert/common/options.js";
import { describeFinding } from "../injection/common/finding.js";
import { writeDocument } from "../yaml/write.js";
import { readInputFile } from "./common/input-file.js";
import { limitsOf, withLimitOptions, type LimitOptions } from "./common/limits.js";
import { flagValue, namespaceName, outputOption } from "./common/options.js";
import { inert } from "./common/output.js";

interface Options extends Omit<ConvertOptions, "limits">, LimitOptions {
  output: "yaml" | "json";
}

export function define(command: Command): void {
  command
    .argument("<file...>", "files of Litmus, krkn or Chaos Mesh 0.9, or - for standard input")
    .option("-n, --namespace <name>", "the namespace of the objects that are printed", namespaceName)
    .option("--app-namespace <name>", "the targets' namespace, where a file leaves it blank", namespaceName)
    .option("--app-label <selector>", "the targets' labels, where a file leaves them blank", flagValue(parseSelector))
    .option("--env <name=value>", "sets a variable of Litmus's faults (repeatable)", assignment)
    .option("-p, --parameter <name=value>", "sets a parameter of an Argo workflow (repeatable)", assignment)
    .option("--volume-path <path>", "where the container sees the volume of an IoChaos")
    .addOption(outputOption("what to print", ["yaml", "json"]));
  withLimitOptions(command)
    .addHelpText(
      "after",
      "\nExample:\n  pillion convert engine.yaml --app-namespace shop --app-label app=cart > cart.yaml",
    )
    .action(run);
}

function assignment(text: string, earlier = new Map<string, string>()): Map<string, string> {
  return flagValue(() => {
    const [, name, value = ""] = /^([\w.-]+)=(.*)$/s.exec(text) ?? [];
    if (!name) throw new InputError("write NAME=VALUE");
    return new Map(earlier).set(name, value);
  })(text);
}

async function run(paths: string[], options: Options): Promise<void> {
  const files: InputFile[] = [];
  for (const path of paths) files.push(await readInputFile(path));
  const { objects, findings } = convert(files, { ...options, limits: limitsOf(options) });
  if (options.output === "json") console.log(stringify({ objects, findings }, 2));
  else process.stdout.write(objects.map(writeDocument).join("---\n"));
  for (const { severity, subject, ...finding } of findings) {
    console.error(inert(describeFinding({ ...finding, subject: subject ? `${severity}: ${subject}` : severity })));
  }
  const errors = findings.filter(({ severity }) => severity === "error").length;
  console.error(`objects: ${objects.length}, not carried over: ${errors}, notes: ${findings.length - errors}`);
  if (errors > 0) process.exitCode = 1;
}
