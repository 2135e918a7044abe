import type { Command } from "commander";
import { InputError } from "../api/errors.js";
import type { KubeObject } from "../api/kubernetes.js";
import { inspect, rootedAt, type Problem } from "../api/schema.js";
import { plan, type Plan } from "../client/plan.js";
import type { HeldExperiment } from "../controller/common/custom-resource.js";
import { resourceOf } from "../controller/resources.js";
import { faultKinds } from "../faults/index.js";
import { describeFinding } from "../injection/common/finding.js";
import { connect } from "../kube/client.js";
import { counted } from "../report/words.js";
import type { FileObject } from "../sources/documents.js";
import { lineOf } from "../yaml/places.js";
import { meansToBeOurs, nameOfInput } from "./common/input-file.js";
import { withLimitOptions, type LimitOptions } from "./common/limits.js";
import { readLinted } from "./common/linted.js";
import {
  namespaceName,
  outputOption,
  templateNamespaceOption,
  withClusterOptions,
  type ClusterOptions,
} from "./common/options.js";
import { formatTable, inert, printAimed } from "./common/output.js";

interface Options extends ClusterOptions, LimitOptions {
  filename: string;
  namespace?: string;
  templateNamespace: string;
  output: "text" | "json";
}

export function define(command: Command): void {
  command
    .requiredOption("-f, --filename <file>", "a file of experiments, Schedules or Workflows; - is standard input")
    .option("-n, --namespace <name>", "the namespace of experiments that name none", namespaceName)
    .addOption(templateNamespaceOption("Pillion's own namespace, whose pods are never hit"))
    .addOption(outputOption("what to print", ["text", "json"]));
  withClusterOptions(withLimitOptions(command))
    .addHelpText(
      "after",
      "\nExits with 1 if a fault would hit nothing.\n\nExample:\n  pillion plan -f slow-disk.yaml -n shop",
    )
    .action(async (options: Options) => {
      const plans = await plansOf(options);
      printAimed(options, plans, plans.map(asText).join("\n\n"));
      if (plans.some(({ targets }) => targets.length === 0)) process.exitCode = 1;
    });
}

/** Of a fault in a Schedule or a Workflow, `name` is that object's. */
type Listed = Plan & { within?: { kind: string; step?: string } };

async function plansOf(options: Options): Promise<Listed[]> {
  const file = nameOfInput(options.filename);
  const objects = (await readLinted(options.filename, options)).filter(meansToBeOurs);
  const experiments = objects.flatMap((object) => experimentsIn(object).map((held) => ({ object, ...held })));
  if (experiments.length === 0) {
    const kinds = faultKinds.map(({ kind }) => kind).join(", ");
    throw new InputError(`${file} holds no experiment (${kinds}), nor a Schedule or a Workflow with one`);
  }
  const kube = connect(options);
  const selectors = objects.map(({ value }) => value as KubeObject).filter(({ kind }) => kind === "Selector");
  const settings = { ownNamespace: options.templateNamespace, maxTargets: options.maxTargets, selectors };
  const plans: Listed[] = [];
  for (const { object, path, fault, spec, step } of experiments) {
    const { kind = "", metadata } = object.value as KubeObject;
    const name = metadata?.name ?? metadata?.generateName ?? "";
    const namespace = metadata?.namespace || (options.namespace ?? kube.namespace);
    const planned = await plan(kube, { fault, namespace, name, spec }, settings);
    if (planned.problems) {
      const refusal = placed(rootedAt(path, planned.problems), object, { file, subject: `${kind} ${name}` });
      throw new InputError(kube.commands.aim(refusal));
    }
    plans.push(kind === fault.kind ? planned.value : { within: { kind, step }, ...planned.value });
  }
  return plans;
}

/** It has passed lint. */
function experimentsIn({ value }: FileObject): HeldExperiment[] {
  const resource = resourceOf(value.kind);
  const spec = resource && inspect(resource.spec.schema, value.spec);
  return !spec || spec.problems ? [] : resource.experiments(spec.value);
}

function placed(problems: Problem[], { tree }: FileObject, place: { file: string; subject: string }): string {
  const lines = problems.map(({ field, message }) =>
    describeFinding({ ...place, fileLine: lineOf(tree, field.split(/[.[\]]+/)), message: `${field}: ${message}` }),
  );
  return lines.join("\n");
}

function asText({ kind, namespace, name, sample, targets, passedOver, peers, problems, within }: Listed): string {
  const subject = within
    ? `${within.kind} ${namespace}/${name}${within.step ? `, step ${within.step}` : ""}: ${kind}`
    : `${kind} ${namespace}/${name}`;
  const count = targets.length === 0 ? "nothing" : counted(targets.length, "target");
  const caveat = sample && targets.length > 0 ? " (a sample: the controller makes a draw of its own)" : "";
  const rows = [
    ...targets.map(({ id, node }) => [id, "yes", "", node ? `on node ${node}` : ""]),
    ...passedOver.map(({ id, reason, message }) => [id, "no", reason, message]),
  ];
  return [
    `${subject} would hit ${count}${caveat}`,
    ...(rows.length > 0 ? [formatTable(["TARGET", "HIT", "REASON", "DETAIL"], rows)] : []),
    ...(peers?.pods.length ? [peersAsText(peers)] : []),
    ...problems.map(({ reason, message }) => inert(`${reason}: ${message}`)),
  ].join("\n");
}

function peersAsText({ sample, pods, services }: NonNullable<Plan["peers"]>): string {
  const rows = [
    ...pods.map(({ id, addresses }) => [id, sample ? "pod, in this sample" : "pod", addresses.join(" ")]),
    ...services.map(({ id, addresses }) => [id, "Service", addresses.join(" ")]),
  ];
  return formatTable(["PEER", "KIND", "ADDRESSES"], rows);
}
