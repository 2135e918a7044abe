// Argo's Workflow and CronWorkflow, as Litmus uses them.
import type { JsonObject } from "../../api/json.js";
import { withGuess } from "../../api/nearest.js";
import type { Field } from "../common/field.js";
import { ChaosExperiments } from "../litmus/experiments.js";
import { nameOf, objectsOf, type BareObject } from "../common/object.js";
import type { ConvertOptions } from "../common/options.js";
import { group, specOf, type Step } from "../common/steps.js";
import { oneOf, truth, whole } from "../common/values.js";
import { refuseLocks, within } from "./limits.js";
import { argumentsOf, expander, settle, type Arguments, type References } from "./parameters.js";
import { Walk } from "./walk.js";

export function convertWorkflow(root: Field, options: ConvertOptions, experiments: ChaosExperiments): JsonObject[] {
  const { references, ...bare } = workflowOf(root, root.at("spec"), options, experiments);
  return objectsOf(root.expanding(expander(references)), [bare], options);
}

export function convertCronWorkflow(root: Field, options: ConvertOptions, experiments: ChaosExperiments): JsonObject[] {
  const cron = root.at("spec");
  for (const key of ["when", "stopStrategy"]) {
    if (!cron.at(key).isBlank)
      throw cron.at(key).refusal("is not carried over, and without it there would be more runs");
  }
  const { references, spec: workflow, isPaused } = workflowOf(root, cron.at("workflowSpec"), options, experiments);
  const [line, ...others] = [cron.at("schedule"), ...cron.at("schedules").items()].filter((each) => !each.isBlank);
  if (!line) throw cron.at("schedule").refusal("is required");
  for (const other of others) other.lose("is not carried over, since a Schedule has one line");
  const policy = cron.at("concurrencyPolicy").read(oneOf("Allow", "Forbid", "Replace")) ?? "Allow";
  if (policy === "Replace") cron.at("concurrencyPolicy").lose("is Replace, which a Schedule lacks; Forbid is used");
  const kept =
    (cron.at("successfulJobsHistoryLimit").read(whole) ?? 3) + (cron.at("failedJobsHistoryLimit").read(whole) ?? 1);
  const spec = {
    schedule: line.text().trim(),
    timeZone: cron.at("timezone").read(String),
    concurrencyPolicy: policy === "Allow" ? "Allow" : "Forbid",
    startingDeadlineSeconds: cron.at("startingDeadlineSeconds").read(whole) || promptSeconds,
    historyLimit: Math.max(1, kept),
    type: "Workflow",
    workflow,
  };
  const bare = { kind: "Schedule", spec, isPaused: cron.at("suspend").read(truth) || isPaused };
  return objectsOf(root.expanding(expander(references)), [bare], options);
}

/** With no starting deadline Argo drops a run that it missed, where a Schedule would start it at any later time. */
const promptSeconds = 30;

function workflowOf(
  root: Field,
  unexpanded: Field,
  options: ConvertOptions,
  experiments: ChaosExperiments,
): BareObject & { references: References } {
  const parameters = parametersOf(unexpanded.at("arguments", "parameters"), options);
  const references = new Map<string, string>();
  for (const [name, value] of parameters) if (value !== undefined) references.set(`workflow.parameters.${name}`, value);
  const namespace = root.at("metadata", "namespace").text() || options.namespace;
  references.set("workflow.name", nameOf(root));
  if (namespace) references.set("workflow.namespace", namespace);
  settle(references);
  const inputs = new Map([...parameters.keys()].map((name) => [name, references.get(`workflow.parameters.${name}`)]));
  const workflow = unexpanded.expanding(expander(references));
  refuseLocks(workflow);
  if (!workflow.at("workflowTemplateRef").isBlank) {
    throw workflow.at("workflowTemplateRef").refusal("names templates that the file lacks; copy them in");
  }
  if (!workflow.at("shutdown").isBlank)
    throw workflow.at("shutdown").refusal("says that the workflow was stopped; remove it");
  const walk = new Walk({ workflow, options, experiments: new ChaosExperiments(experiments) }, references);
  const main = within(walk.start(workflow.at("entrypoint"), inputs), workflow.at("activeDeadlineSeconds"));
  const onExit = workflow.at("onExit").isBlank ? undefined : walk.start(workflow.at("onExit"), inputs);
  if (onExit) workflow.at("onExit").note("runs as the last step, and so not after an abort");
  const step = group("Serial", "main", [main, onExit]);
  if (!step) throw workflow.refusal("has no step that can be carried over");
  walk.noteUnreached();
  workflow.plumbing("podGC", "ttlStrategy", "volumeClaimGC", "archiveLogs");
  settlePods(workflow, step);
  return { kind: "Workflow", spec: specOf(step), isPaused: workflow.at("suspend").read(truth), references };
}

function parametersOf(list: Field, { parameter: flags = new Map<string, string>() }: ConvertOptions): Arguments {
  const values = argumentsOf(list);
  for (const name of flags.keys()) {
    if (!values.has(name)) list.error(withGuess(`has no ${name}, which --parameter sets`, name, values.keys()));
  }
  return new Map([...values, ...flags]);
}

/** The settings of Argo's pods matter only if a Task is left. */
function settlePods(workflow: Field, root: Step): void {
  const hasTask = ({ type, children = [] }: Step): boolean => type === "Task" || children.some(hasTask);
  if (!hasTask(root)) {
    workflow.plumbing(
      "serviceAccountName",
      "securityContext",
      "nodeSelector",
      "tolerations",
      "affinity",
      "imagePullSecrets",
      "podMetadata",
      "volumes",
    );
  } else if (!workflow.at("serviceAccountName").isBlank) {
    workflow
      .at("serviceAccountName")
      .lose(
        "is not carried over: the Tasks run as the namespace's default ServiceAccount; give that the rights they need",
      );
  }
}
