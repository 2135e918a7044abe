// One entry of an engine's `experiments`, as a step.
import { formatDuration } from "../../api/duration.js";
import { own } from "../../api/json.js";
import { quoted } from "../../api/quoted.js";
import { fieldOfKind } from "../../controller/common/embedded.js";
import { fit, vetObject, type BareObject } from "../common/object.js";
import type { ConvertOptions } from "../common/options.js";
import { group, specOf, type Step } from "../common/steps.js";
import { oneOf, positive, whole } from "../common/values.js";
import type { Env } from "./env.js";
import { httpFaults, httpFields } from "./http.js";
import { networkFaults, networkFields, partition } from "./network.js";
import { killsOf, stepOfKills } from "./pod-delete.js";
import type { Probe } from "./probe.js";
import type { App, Selection } from "./target.js";

interface LitmusFault {
  /** Such as `pod-delete`. */
  type: string;
  name: string;
  env: Env;
  app: App;
  probes: Probe[];
  weight?: number;
}

const types = ["pod-delete", ...Object.keys(httpFaults), ...Object.keys(networkFaults), "pod-network-partition"];

export function whyUnknown(type: string): string | undefined {
  return types.includes(type)
    ? undefined
    : `Pillion has no ${quoted(type)}; it takes pod-delete, pod-http-* and pod-network-*`;
}

export function stepOfFault(fault: LitmusFault, { limits }: ConvertOptions): Step | undefined {
  const { name, env, probes, weight } = fault;
  const listed = probes.map((probe) => ({ name: fit(probe.name, 63), mode: probe.mode, ...probe.check }));
  const scored = { weight, probes: listed.length > 0 ? listed : undefined };
  const vet = (bare: BareObject): void => vetObject(bare, env.experiment, limits);
  let main: Step;
  if (fault.type === "pod-delete") {
    const kills = killsOf(env, selectionOf(fault));
    vet({ kind: "PodChaos", spec: { ...kills.podChaos, duration: formatDuration(kills.rounds * kills.intervalMs) } });
    main = stepOfKills(name, kills, scored, probes.some(isFirst));
  } else {
    const { kind, spec } = lasting(fault);
    const deadline = formatDuration((env.read("TOTAL_CHAOS_DURATION", positive) ?? 60) * 1000);
    env.ignore("CHAOS_INTERVAL");
    vet({ kind, spec: { ...spec, duration: deadline } });
    main = { name, type: kind, fields: { deadline, [fieldOfKind(kind)]: spec, ...scored } };
  }
  if (listed.length > 0) vet({ kind: "Workflow", spec: specOf(main) });
  const ramp = env.read("RAMP_TIME", whole);
  const wait = (side: string): Step | undefined =>
    ramp
      ? { name: `${name}-ramp-${side}`, type: "Suspend", fields: { deadline: formatDuration(ramp * 1000) } }
      : undefined;
  const stoppers = probes.filter((probe) => probe.stopsOnFailure);
  const before = stoppers.filter(isFirst).map((probe) => guard(probe, "Synchronous"));
  const during = stoppers
    .filter(({ mode }) => mode === "Continuous" || mode === "OnChaos")
    .map((probe) => guard(probe, "Continuous"));
  if (before.length + during.length > 0)
    env.experiment.note("a probe with stopOnFailure aborts the whole workflow, not only its fault");
  return group("Serial", `${name}-steps`, [
    ...before,
    wait("up"),
    group("Parallel", `${name}-guarded`, [main, ...during]),
    wait("down"),
  ]);
}

function isFirst({ mode }: Probe): boolean {
  return mode === "SOT" || mode === "Edge";
}

function guard({ name, check }: Probe, mode: string): Step {
  return {
    name: `${name}-guard`,
    type: "StatusCheck",
    fields: { abortWithStatusCheck: true, statusCheck: { mode, ...check } },
  };
}

function lasting(fault: LitmusFault): BareObject {
  const { type, env, app } = fault;
  const [http, network] = [own(httpFaults, type), own(networkFaults, type)];
  if (http) return { kind: "HTTPChaos", spec: { ...selectionOf(fault), ...httpFields(env), ...http(env) } };
  if (network) return { kind: "NetworkChaos", spec: { ...selectionOf(fault), ...network(env), ...networkFields(env) } };
  return { kind: "NetworkChaos", spec: { mode: "all", selector: app.selector(), ...partition(env) } };
}

/** Pods that Litmus takes in turn must not all be hit at once. */
function selectionOf({ env, app }: LitmusFault): Selection {
  const selection = app.selection(env);
  const sequence = env.read("SEQUENCE", oneOf("parallel", "serial", "random")) ?? "parallel";
  const { pods } = selection.selector;
  const isSingle = selection.mode === "one" || (pods !== undefined && Object.values(pods ?? {}).flat().length === 1);
  if (sequence === "parallel" || isSingle) return selection;
  env.placeOf("SEQUENCE").error(`SEQUENCE is ${sequence}, and Pillion cannot take pods in turn; one pod is hit`);
  return { mode: "one", selector: selection.selector };
}
