// Experiments to which nothing more is done: those that have finished, and those that Chaos Mesh has injected.
import { isPaused, type Experiment, type ExperimentStatus, type TargetRecord } from "../../api/stored/experiment.js";
import { finalizer } from "../../api/names.js";
import type { Ending } from "../../faults/common/kind.js";
import { finalizersBut } from "../common/finalizers.js";
import { condition } from "../common/status.js";

const chaosMeshFinalizer = "chaos-mesh/records";

/** Chaos Mesh's records have no UID, and each of its phases but one may hold a fault. */
export function injectedByChaosMesh({ status }: Experiment): TargetRecord[] {
  return status?.experiment?.containerRecords?.filter(({ uid, phase }) => !uid && phase !== "Not Injected") ?? [];
}

export function isClosed(experiment: Experiment): boolean {
  return experiment.status?.state === "Finished" || injectedByChaosMesh(experiment).length > 0;
}

export function closedStatus(experiment: Experiment, ending: Ending): ExperimentStatus {
  const { status = {} } = experiment;
  if (status.state === "Finished") {
    const others = status.conditions?.filter(({ type }) => type !== "Paused") ?? [];
    return { ...status, conditions: [...others, condition("Paused", isPaused(experiment))] };
  }
  // Its one-shot has run, and must not run again.
  if (ending === "once") return { ...status, state: "Finished" };
  const left = injectedByChaosMesh(experiment);
  const message =
    "Chaos Mesh injected this fault, and Pillion cannot recover it. Delete the pods in containerRecords, " +
    `then remove the finalizer ${chaosMeshFinalizer} and delete the experiment`;
  const problem = { reason: "LeftByChaosMesh", message, target: left[0]?.id, count: left.length } as const;
  return { ...status, state: "Waiting", problems: [problem] };
}

/** Chaos Mesh's finalizer goes with any change to ours: callers never ask while a fault of Chaos Mesh's may hold. */
export function finalizersFor(experiment: Experiment, withOurs: boolean): string[] {
  const others = finalizersBut(experiment, finalizer, chaosMeshFinalizer);
  return withOurs ? [...others, finalizer] : others;
}
