// All that the lifecycle of experiments needs from outside.
import type { Clock } from "../../api/clock.js";
import type { Experiment, ExperimentStatus, StatusProblem } from "../../api/experiment.js";
import type { Pod, Service } from "../../api/kubernetes.js";
import type { Limits } from "../../api/limits.js";
import type { ExperimentReason } from "../../api/reasons.js";
import type { ExperimentSpec, FaultKind, Tools } from "../../faults/common/kind.js";
import type { Occurrence } from "../../kube/events.js";
import type { PeerRequest, PeerSelection } from "../../selection/peers.js";
import type { AnyTarget, ClusterView, TargetType } from "../../selection/common/target.js";

export interface Address {
  kind: FaultKind;
  namespace: string;
  name: string;
}

/** A write names the resourceVersion of the object that it is given, and fails with an `ApiError` 409 if that is stale. */
export interface Store {
  /** From the watch, which may lag. */
  cached(address: Address): Experiment | undefined;
  /** From the API server. */
  read(address: Address): Promise<Experiment | undefined>;
  /** From the API server, also in a namespace that has opted out. */
  readPod(namespace: string, name: string): Promise<Pod | undefined>;
  readService(namespace: string, name: string): Promise<Service | undefined>;
  setFinalizers(address: Address, experiment: Experiment, finalizers: string[]): Promise<Experiment>;
  /** Replaces the whole status. */
  setStatus(address: Address, experiment: Experiment, status: ExperimentStatus): Promise<Experiment>;
}

export interface SelectRequest {
  spec: ExperimentSpec;
  type: TargetType;
  namespace: string;
  seed: string;
  /** The ids of the targets so far. */
  held: ReadonlySet<string>;
}

export interface Selected {
  targets: AnyTarget[];
  /** Why there is no target, or fewer than were asked for. */
  problem?: StatusProblem;
  /** The answer may change after so long, although no pod has. */
  staleInMs?: number;
}

export interface ExperimentLimits extends Limits {
  leaseMs: number;
}

export interface Metrics {
  /** An `apply` or a `recover` has ended. */
  called(kind: string, action: "apply" | "renew" | "recover", result: "ok" | ExperimentReason, ms: number): void;
  /** So many more hits have been counted. */
  hit(kind: string, count: number): void;
}

export interface Ports {
  kinds: FaultKind[];
  store: Store;
  view: ClusterView;
  /** It must end, as must each call of `tools`: they have deadlines of their own. */
  select(request: SelectRequest): Promise<Selected>;
  selectPeers(request: PeerRequest): Promise<PeerSelection>;
  tools: Tools;
  events: { record(occurrence: Occurrence): void };
  metrics: Metrics;
  clock: Pick<Clock, "now" | "timeOfDay">;
  limits: ExperimentLimits;
  /**
   * Asks for `reconcile(key)`, never from within this call. With no delay it comes without a timer (`setImmediate`).
   * Of the delayed requests for one key, the earliest is enough.
   */
  wake(key: string, afterMs?: number): void;
  /** For the log: something failed, and will be tried again. */
  onError(key: string, error: unknown): void;
}

/** `Kind/namespace/name` */
export function keyWithKind(kind: string, { metadata }: Experiment): string {
  return `${kind}/${metadata?.namespace ?? ""}/${metadata?.name ?? ""}`;
}

export function addressOf(key: string, kinds: FaultKind[]): Address | undefined {
  const [kindName, namespace = "", name = ""] = key.split("/");
  const kind = kinds.find(({ kind }) => kind === kindName);
  return kind && { kind, namespace, name };
}
