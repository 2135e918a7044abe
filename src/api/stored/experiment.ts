// An experiment as it is stored. The names that Chaos Mesh has keep their meaning.
import type { JsonObject } from "../json.js";
import type { KubeObject } from "../kubernetes.js";
import { annotation } from "../names.js";
import type { ExperimentReason } from "../reasons.js";

export interface Experiment extends KubeObject {
  /** As its author wrote it. The kind's schema checks it. */
  spec?: JsonObject;
  status?: ExperimentStatus;
}

export interface Condition {
  type: string;
  status: "True" | "False";
  reason?: string;
  message?: string;
  lastTransitionTime?: string;
}

/** What has been done to one target. It is saved before anything is done. */
export interface TargetRecord {
  /** As in `Target`. */
  id: string;
  uid: string;
  phase: "Not Injected" | "Injected";
  /** The fault is not known to be there, but may have been sent. */
  pending?: true;
  injectedCount?: number;
  recoveredCount?: number;
  hits?: number;
  /** A digest that names the agent's present count, so that a new leader adds no hit twice. */
  epoch?: string;
  /** The part of `hits` from before that count began. */
  earlierHits?: number;
  /** Why it is not as it should be. The sentence is in `problems`. */
  reason?: ExperimentReason;
}

/** One reason, told once for all the targets that share it, so that status stays small. */
export interface StatusProblem {
  reason: ExperimentReason;
  /** What is wrong, and the remedy. */
  message: string;
  /** The first target with this reason, of which the message speaks. Absent: it speaks of the whole experiment. */
  target?: string;
  count?: number;
}

/** `Finished` alone is final: every fault is off, and none will start. */
export type ExperimentState = "Waiting" | "Running" | "Paused" | "Recovering" | "Finished";

export interface ExperimentStatus {
  /** Selected, AllInjected, AllRecovered and Paused. */
  conditions?: Condition[];
  experiment?: { desiredPhase: "Run" | "Stop"; containerRecords?: TargetRecord[] };
  state?: ExperimentState;
  startTime?: string;
  /** When its duration is over. */
  endTime?: string;
  targets?: number;
  /** How many targets have the fault now. */
  injected?: number;
  /** Over all targets, those that have gone included. */
  injectedCount?: number;
  /** Likewise. Absent until there is a count. */
  hits?: number;
  /** The pods that `target` has picked, as `namespace/pod`. The next leader keeps to them. */
  peers?: string[];
  problems?: StatusProblem[];
  /** What the fault cannot reach, as the agents tell it. */
  warnings?: string[];
  /** The longest lease that any leader has given this fault, which the next one may have to wait out. */
  leaseMs?: number;
  /** By this token a controller knows its own write, although the answer was lost. */
  writer?: string;
}

/** The pause annotation is `true`. */
export function isPaused({ metadata }: KubeObject): boolean {
  return metadata?.annotations?.[annotation.pause] === "true";
}

/** The end annotation is `true`. */
export function isEnded({ metadata }: KubeObject): boolean {
  return metadata?.annotations?.[annotation.end] === "true";
}
