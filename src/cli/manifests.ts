import { readFileSync } from "node:fs";
import { InvalidArgumentError, Option, type Command } from "commander";
import { stringify as toYaml } from "yaml";
import { InputError, messageOf } from "../api/errors.js";
import { stringify } from "../api/json.js";
import { isDnsLabel } from "../api/labels.js";
import { defaults, installed } from "../api/names.js";
import { defaultImage } from "../api/release.js";
import { manifests } from "../install/manifests.js";
import { allowed, type InstallSettings } from "../install/settings.js";
import { certificatesIn } from "../pki/pem.js";
import { outputOption } from "./common/options.js";

interface Flags extends Omit<InstallSettings, "caBundle" | "controllerArgs"> {
  controllerArg?: string[];
  caFile?: string;
  output: "yaml" | "json";
}

export function define(command: Command): void {
  const choice = (flags: string, help: string, ...values: string[]): Option => new Option(flags, help).choices(values);
  command
    .option("-n, --namespace <name>", "a namespace for Pillion alone", parseNamespace, defaults.namespace)
    .option("--controller", "add the CRDs and the controller, which runs experiments")
    .option("--controller-arg <flag>", "pass on a flag such as --max-targets=50 (repeatable)", parseControllerArg)
    .option("--no-attach", "leave out the controller's right to attach an agent to a running pod")
    .option("--no-tasks", "leave out the controller's rights to run a workflow's Task and to read logs")
    .option("--image <image>", "the image of Pillion's pods and of the sidecars", parseImage, defaultImage)
    .option("--replicas <count>", "how many pods of each program to run", parseReplicas, 2)
    .addOption(
      choice("--failure-policy <policy>", "for a pod when no replica answers", "Ignore", "Fail").default("Ignore"),
    )
    .addOption(
      choice("--on-error <action>", "for a pod whose request cannot be met; admit if left out", "admit", "deny"),
    )
    .option("--cert-secret <name>", "serve this TLS Secret, such as a cert-manager Certificate's", parseSecretName)
    .option("--ca-file <path>", "the CA of --cert-secret, where there is no cert-manager to fill in caBundle")
    .addOption(outputOption("how to print", ["yaml", "json"]))
    .addHelpText(
      "after",
      "\nExample:\n  pillion manifests --controller --image example.com/pillion:0.1.0 | kubectl apply -f -",
    )
    .action(print);
}

function print({ caFile, output, controllerArg: controllerArgs, ...settings }: Flags): void {
  if (controllerArgs && !settings.controller) throw new InputError("--controller-arg needs --controller");
  if (!settings.attach && !settings.controller) throw new InputError("--no-attach needs --controller");
  if (!settings.tasks && !settings.controller) throw new InputError("--no-tasks needs --controller");
  if (caFile !== undefined && !settings.certSecret) {
    throw new InputError("--ca-file needs --cert-secret: managed certificates have a CA of their own");
  }
  const items = manifests({ ...settings, controllerArgs, caBundle: caFile === undefined ? undefined : readCa(caFile) });
  // kubectl reads YAML 1.1, in which a namespace called `no` needs quotes.
  const style = { version: "1.1", compat: "core", aliasDuplicateObjects: false, lineWidth: 0 } as const;
  if (output === "json") console.log(stringify({ apiVersion: "v1", kind: "List", items }, 2));
  else process.stdout.write(items.map((item) => toYaml(item, style)).join("---\n"));
}

/** Only certificates are taken, so a key in the same file is never published. */
function readCa(path: string): string {
  try {
    const certificates = certificatesIn(readFileSync(path, "utf8"));
    if (certificates.length === 0) throw new Error("it holds no certificate in PEM form");
    return Buffer.from(certificates.join("")).toString("base64");
  } catch (error) {
    throw new InputError(`cannot use --ca-file ${path}: ${messageOf(error)}`, { cause: error });
  }
}

function parseNamespace(name: string): string {
  demand(isDnsLabel(name), "Use at most 63 lower-case letters, digits and inner dashes.");
  demand(
    name !== "default" && !name.startsWith("kube-"),
    "Give Pillion a namespace of its own: the install restricts its pods, and uninstalling deletes it.",
  );
  return name;
}

function parseImage(image: string): string {
  demand(
    /^[a-z0-9[][\w.:/@[\]-]*\w$/i.test(image) && !image.includes("//"),
    "Use a name such as example.com/pillion:0.1.0.",
  );
  return image;
}

function parseControllerArg(flag: string, earlier: string[] = []): string[] {
  demand(
    allowed.controllerArg.test(flag),
    "Write a flag and its value as one word: --controller-arg=--max-targets=50.",
  );
  return [...earlier, flag];
}

function parseReplicas(text: string): number {
  demand(
    /^[1-9]\d*$/.test(text) && Number(text) <= allowed.replicas,
    `Use a whole number from 1 to ${allowed.replicas}.`,
  );
  return Number(text);
}

function parseSecretName(name: string): string {
  const isName = name.length <= 253 && name.split(".").every(isDnsLabel);
  demand(isName, "Use lower-case letters, digits, and inner dashes and dots.");
  demand(name !== installed.servingSecret && name !== installed.controlSecret, "That Secret is the webhook's own.");
  demand(name !== installed.controllerSecret, "That Secret is the controller's own.");
  return name;
}

function demand(holds: boolean, remedy: string): void {
  if (!holds) throw new InvalidArgumentError(remedy);
}
