// An Argo template that does the work itself: a fault, a container or a wait.
import { formatDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import { quoted } from "../../api/quoted.js";
import type { Field } from "../common/field.js";
import { isStopped, stepOfEngine } from "../litmus/engine.js";
import type { ChaosExperiments } from "../litmus/experiments.js";
import { vetObject } from "../common/object.js";
import type { ConvertOptions } from "../common/options.js";
import { orLeaveOut } from "../common/refusal.js";
import { group, specOf, type Step } from "../common/steps.js";
import { spanIn, truth } from "../common/values.js";
import { choreOf, litmusObjectsIn } from "./embedded.js";
import { taskOf } from "./task.js";

export interface Surroundings {
  /** The Argo workflow's spec. */
  workflow: Field;
  options: ConvertOptions;
  /** Grows as the steps that install them are met. */
  experiments: ChaosExperiments;
}

export function stepOfLeaf(template: Field, name: string, around: Surroundings): Step | undefined {
  if (template.at("suspend").exists) return waitOf(template.at("suspend"), name);
  const embedded = litmusObjectsIn(template);
  for (const experiment of embedded.experiments) around.experiments.add(experiment);
  const [container, chore] = [template.at("container"), choreOf(template, embedded)];
  if (chore === "removes" || (chore && embedded.engines.length === 0)) {
    template.skip();
    template.note(`the step ${quoted(name)} only installs or removes Litmus's objects, so it falls away`);
    return undefined;
  }
  if (embedded.engines.length > 0) {
    if (!chore && !container.at("image").text().includes("litmus-checker")) {
      throw template.refusal("holds a ChaosEngine, and runs neither litmus-checker nor a plain kubectl apply of it");
    }
    container.skip("name", "image", "imagePullPolicy", "command", "args", "resources", "securityContext");
    for (const holder of embedded.holders) {
      holder.skip("name", "path", "action", "manifest");
      holder.at("raw").skip("data");
    }
    const weight = template.at("metadata", "labels", "weight").read(weightIn);
    template.plumbing("serviceAccountName", "securityContext", "nodeSelector", "tolerations");
    const faults = embedded.engines.map((engine) => stepOfEmbedded(engine, { name, weight }, around));
    const step = group("Parallel", name, faults);
    if (!step || !chore) return step;
    template.note(
      "Argo does not wait for this fault; here it runs for its whole duration, and no removal cuts it short",
    );
    return { ...step, isDetached: true };
  }
  if (!container.exists && !template.at("script").exists) {
    throw template.refusal("is not a container, a script, a wait, steps, a DAG or a ChaosEngine");
  }
  if (template.at("daemon").read(truth)) {
    throw template.at("daemon").refusal("runs beside the later steps, and they would wait for a Task; deploy it first");
  }
  const step = { name, type: "Task", fields: { task: taskOf(template, around.workflow) }, isGate: true };
  vetObject({ kind: "Workflow", spec: specOf(step) }, template, around.options.limits);
  return step;
}

function stepOfEmbedded(
  engine: Field,
  as: { name: string; weight?: number },
  { options, experiments }: Surroundings,
): Step | undefined {
  return orLeaveOut(engine, `the step ${quoted(as.name)}`, () => {
    if (isStopped(engine)) throw engine.at("spec", "engineState").refusal("is stop, so Litmus would not run it");
    const step = stepOfEngine(engine, options, experiments, as);
    engine.skip("apiVersion", "kind", "metadata");
    if (step) engine.loseRest();
    return step;
  });
}

function waitOf(suspend: Field, name: string): Step {
  const ms = suspend.at("duration").read(spanIn);
  if (ms === undefined) {
    throw suspend
      .refusal(
        "waits for a person, and without it the later steps would not; give it a duration, or split the workflow there",
      )
      .total();
  }
  return { name, type: "Suspend", fields: { deadline: formatDuration(ms) } };
}

function weightIn(text: string): number {
  if (!/^(\d|10)$/.test(text)) throw new InputError(`${quoted(text)} is not a weight; write 0 to 10`);
  return Number(text);
}
