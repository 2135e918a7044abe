// All that the lifecycle of experiments needs from outside.
import type { Clock } from "../../api/clock.js";
import type { Experiment, ExperimentStatus } from "../../api/stored/experiment.js";
import type { Pod, Service } from "../../api/kubernetes.js";
import type { ExperimentReason } from "../../api/reasons.js";
import type { ExperimentSpec, FaultKind, Tools } from "../../faults/common/kind.js";
import type { Occurrence } from "../../kube/events.js";
import type { PeerRequest, PeerSelection } from "../../selection/peers.js";
import type { AnyTarget, ClusterView } from "../../selection/common/target.js";
import type { Selection, SelectionRequest } from "../../selection/selection.js";
import { placeAt } from "../common/place.js";
import type { ExperimentLimits } from "../common/settings.js";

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

export type Selected = Pick<Selection<AnyTarget>, "targets" | "problem" | "staleInMs">;

interface Metrics {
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
  select(request: SelectionRequest<ExperimentSpec>): Promise<Selected>;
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
  onError(error: unknown, key: string): void;
}

export function addressOf(key: string, kinds: FaultKind[]): Address | undefined {
  const place = placeAt(key);
  const kind = kinds.find(({ kind }) => kind === place.kind);
  return kind && { ...place, kind };
}
