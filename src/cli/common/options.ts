// Flags that several commands share. Nothing heavy is imported here, since `pillion inject` must start quickly.
import { InvalidArgumentError, Option, type Command } from "commander";
import { formatDuration, parseDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import type { StringMap } from "../../api/kubernetes.js";
import { isDnsLabel, parseLabels } from "../../api/labels.js";
import { defaults } from "../../api/names.js";
import { defaultImage } from "../../api/release.js";
import type { CatalogRules } from "../../injection/catalog.js";
import type { ClusterChoice } from "../../kube/kubeconfig.js";

export type ClusterOptions = ClusterChoice;

export interface CatalogOptions extends CatalogRules {
  image: string;
}

/** Turns a parser's `InputError` into one that also names the flag or variable. */
export function flagValue<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export const namespaceName = flagValue((text) => {
  if (isDnsLabel(text)) return text;
  throw new InputError("a namespace's name is up to 63 lower-case letters, digits and dashes");
});

export const imageName = flagValue((text) => {
  if (/^\S+$/.test(text)) return text;
  throw new InputError(`write an image such as ${defaultImage}`);
});

/** Its value is in milliseconds. */
export function durationOption(
  flag: string,
  description: string,
  { least, most, defaultMs }: { least: string; most: string; defaultMs: number },
): Option {
  const parse = (text: string): number => {
    const ms = parseDuration(text);
    if (ms < parseDuration(least) || ms > parseDuration(most)) throw new InputError(`it may be ${least} to ${most}`);
    return ms;
  };
  const option = new Option(`${flag} <duration>`, description);
  return option.argParser(flagValue(parse)).default(defaultMs, formatDuration(defaultMs));
}

/** The first format is the default. */
export function outputOption(description: string, formats: string[]): Option {
  return new Option("-o, --output <format>", description).choices(formats).default(formats[0]);
}

export function templateNamespaceOption(description: string): Option {
  const option = new Option("--template-namespace <name>", description);
  return option.env("TEMPLATE_NAMESPACE").argParser(namespaceName).default(defaults.namespace);
}

/** For Pillion's own image. */
export function imageOption(description: string): Option {
  return new Option("--image <image>", description).env("PILLION_IMAGE").argParser(imageName);
}

function labelsOption(flag: string, description: string, variable: string, fallback: string): Option {
  return new Option(`${flag} <labels>`, description)
    .env(variable)
    .argParser(flagValue<StringMap>(parseLabels))
    .default(parseLabels(fallback), fallback);
}

export function withRuleOptions(command: Command): Command {
  return command
    .addOption(templateNamespaceOption("the namespace that holds the templates"))
    .addOption(labelsOption("--template-labels", "what marks a template", "TEMPLATE_LABELS", defaults.templateLabels))
    .addOption(labelsOption("--config-labels", "what marks a config", "CONFIGMAP_LABELS", defaults.configLabels));
}

export function withCatalogOptions(command: Command): Command {
  return withRuleOptions(command).addOption(imageOption("what templates see as .Image").default(defaultImage));
}

export function rulesOf({ templateNamespace, templateLabels, configLabels }: CatalogRules): CatalogRules {
  return { templateNamespace, templateLabels, configLabels };
}

export function withClusterOptions(command: Command): Command {
  return command
    .option("--kubeconfig <file>", "the kubeconfig to use (default: KUBECONFIG, then ~/.kube/config)")
    .option("--context <name>", "the kubeconfig's context to use");
}
