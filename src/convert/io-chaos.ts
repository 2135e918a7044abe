// Chaos Mesh 0.9's IoChaos, as an IOChaos, or as a Schedule if it has a scheduler.
import { isObject, type JsonObject } from "../api/json.js";
import type { Field } from "./common/field.js";
import { objectsOf, type BareObject } from "./common/object.js";
import type { ConvertOptions } from "./common/options.js";
import { globOf } from "./path-glob.js";
import { oneOf, truth, whole } from "./common/values.js";

export function convertIoChaos(root: Field, options: ConvertOptions): JsonObject[] {
  const spec = root.at("spec");
  if (spec.at("volumePath").exists) {
    throw spec
      .at("volumePath")
      .refusal("is a field of Chaos Mesh 1, whose spec needs no converting; write kind: IOChaos");
  }
  const { volumePath } = options;
  if (!volumePath) {
    throw spec.refusal("names no volume, since 0.9 had it in the sidecar's config; give it with --volume-path");
  }
  spec.at("layer").read(oneOf("fs"));
  spec.plumbing("addr", "configName");
  const common = {
    mode: spec.at("mode").text(),
    value: spec.at("value").text() || undefined,
    selector: selectorOf(spec.at("selector"), options),
    volumePath,
    path: spec.at("path").isBlank ? undefined : spec.at("path").read((regex) => globOf(regex, volumePath)),
    methods: spec.at("methods").isBlank ? undefined : spec.at("methods").json(),
    percent: spec.at("percent").read(whole),
  };
  const duration = spec.at("duration").text() || undefined;
  if (!duration) spec.note("with no duration, the fault ends at the controller's --max-duration");
  const isPaused = spec.at("paused").read(truth);
  const actions = actionsOf(spec, common.mode === "all" && (common.percent ?? 100) === 100);
  const bareObjects = actions.map(({ action, ...effect }): BareObject => {
    const fault = { action, ...common, ...effect, duration };
    const suffix = actions.length > 1 ? `-${action}` : "";
    return { ...scheduled(fault, spec.at("scheduler")), suffix, isPaused };
  });
  return objectsOf(root, bareObjects, options);
}

function selectorOf(field: Field, { appNamespace, appLabel }: ConvertOptions): JsonObject {
  // It is taken whole, so that lint refuses a key that Pillion lacks. Dropping one would select more pods.
  const given = field.isBlank ? {} : field.json();
  if (!isObject(given)) throw field.refusal("must be a map");
  if (field.isBlank && !appLabel) throw field.refusal("is blank, and is not taken as every pod; give --app-label");
  const lacksNamespace = field.at("namespaces").isBlank && field.at("pods").isBlank;
  return {
    ...given,
    ...(lacksNamespace && appNamespace && { namespaces: [appNamespace] }),
    ...(field.isBlank && appLabel),
  };
}

/** An IOChaos has one action. Two draw their pods and calls apart, so they equal `mixed` only if nothing is drawn. */
function actionsOf(spec: Field, hitsEverything: boolean): (JsonObject & { action: string })[] {
  const action = spec.at("action").read(oneOf("delay", "errno", "mixed")) ?? "delay";
  const [delay, errno] = [spec.at("delay"), spec.at("errno")];
  const latency = { action: "latency", delay: delay.text() };
  const fault = { action: "fault", errno: errno.read(whole) ?? "random" };
  if (action === "mixed") {
    if (hitsEverything) return [latency, fault];
    delay.lose("is not carried over, only the error: a second IOChaos would draw other pods or calls, and so hit more");
    return [fault];
  }
  const unused = action === "delay" ? errno : delay;
  if (!unused.isBlank) unused.note(`has no effect on the action ${action}, in 0.9 too`);
  return [action === "delay" ? latency : fault];
}

function scheduled(ioChaos: JsonObject, scheduler: Field): BareObject {
  if (!scheduler.exists) return { kind: "IOChaos", spec: ioChaos };
  const schedule = scheduler.at("cron").text();
  if (!ioChaos.duration) throw scheduler.refusal("needs spec.duration, in 0.9 too; add it");
  scheduler.note("0.9 also ran the fault on creation; a Schedule waits for its first tick");
  return { kind: "Schedule", spec: { schedule, concurrencyPolicy: "Forbid", type: "IOChaos", ioChaos } };
}
