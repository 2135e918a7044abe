// A ChaosEngine, alone or as a step of an Argo workflow.
import { isObject, type JsonObject } from "../../api/json.js";
import { quoted } from "../../api/quoted.js";
import { embeddedIn } from "../../controller/common/embedded.js";
import type { Field } from "../common/field.js";
import { objectsOf, type BareObject } from "../common/object.js";
import type { ConvertOptions } from "../common/options.js";
import { orLeaveOut } from "../common/refusal.js";
import { group, specOf, type Step } from "../common/steps.js";
import { oneOf, truth } from "../common/values.js";
import { Env } from "./env.js";
import type { ChaosExperiments } from "./experiments.js";
import { stepOfFault, whyUnknown } from "./fault.js";
import { probesOf } from "./probe.js";
import { App } from "./target.js";

// prettier-ignore
const ofTheExperimentsPod = [
  "configMaps", "secrets", "experimentAnnotations", "experimentImage", "experimentImagePullSecrets", "nodeSelector",
  "statusCheckTimeouts", "resources", "tolerations",
];
const unchecked = "Pillion does not check that the pods are Running before and after a fault; a probe can";

export function convertEngine(root: Field, options: ConvertOptions, experiments: ChaosExperiments): JsonObject[] {
  const step = stepOfEngine(root, options, experiments);
  if (step) return objectsOf(root, [{ ...bareObjectOf(step), isPaused: isStopped(root) }], options);
  root.skip();
  return [];
}

export function isStopped(engine: Field): boolean {
  return engine.at("spec", "engineState").read(oneOf("active", "stop")) === "stop";
}

/** Its faults, one after another. `as` is the Argo step that holds the engine. */
export function stepOfEngine(
  engine: Field,
  options: ConvertOptions,
  experiments: ChaosExperiments,
  as?: { name: string; weight?: number },
): Step | undefined {
  const spec = engine.at("spec");
  const entries = spec.at("experiments").items();
  if (entries.length === 0) throw spec.at("experiments").refusal("is empty; name a fault");
  const app = new App(engine, options);
  const steps = entries.map((entry) => {
    const type = entry.at("name").text();
    return orLeaveOut(entry, `the fault ${quoted(type)}`, () => {
      const unknown = whyUnknown(type);
      if (unknown) throw entry.at("name").refusal(unknown);
      const components = entry.at("spec", "components");
      const defaults = experiments.envOf(type);
      const env = new Env(entry, [...(defaults ? [defaults] : []), components.at("env")], options.env);
      const probes = probesOf(entry.at("spec", "probe"), options.limits);
      const name = as && entries.length === 1 ? as.name : type;
      const step = stepOfFault({ type, name, env, app, probes, weight: as?.weight }, options);
      if (env.read("DEFAULT_HEALTH_CHECK", truth)) env.placeOf("DEFAULT_HEALTH_CHECK").note(unchecked);
      env.close();
      components.plumbing(...ofTheExperimentsPod);
      return step;
    });
  });
  const step = group("Serial", as?.name ?? "faults", steps);
  if (!step) return undefined;
  spec.plumbing("chaosServiceAccount", "components", "jobCleanUpPolicy", "terminationGracePeriodSeconds", "monitoring");
  if (spec.at("defaultHealthCheck").read(truth)) spec.at("defaultHealthCheck").note(unchecked);
  const probeRef = engine.at("metadata", "annotations", "probeRef");
  if (!/^\s*(\[\s*\]|null)?\s*$/.test(probeRef.text())) {
    probeRef.lose("names probes that ChaosCenter keeps, and the file lacks; write them under the fault's probe");
  }
  return step;
}

/** A single fault with no probe needs no workflow. */
function bareObjectOf(step: Step): BareObject {
  const { fields = {}, type } = step;
  const spec = fields.probes === undefined ? embeddedIn(fields, type)?.spec : undefined;
  return isObject(spec)
    ? { kind: type, spec: { ...spec, duration: fields.deadline } }
    : { kind: "Workflow", spec: specOf(step) };
}
