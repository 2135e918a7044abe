// All that a run acts through, so that a simulation can stand in for the cluster.
import type { Clock } from "../../../api/clock.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import type { WorkflowStatus } from "../../../api/stored/workflow.js";
import type { Occurrence } from "../../../kube/events.js";
import type { Objects } from "../../common/objects.js";
import type { Template } from "../spec/template.js";
import type { TaskResult } from "../task/branches.js";

/** As `Objects`, and for the pods of Tasks too. */
export type Store = Pick<Objects, "create" | "annotate" | "delete" | "setStatus" | "setFinalizers">;

export interface Ports {
  store: Store;
  conclude(pod: KubeObject, template: Template, exitCode: number): Promise<TaskResult>;
  isOptedIn(namespace: string): boolean;
  clock: Pick<Clock, "timeOfDay">;
  maxDurationMs: number;
  events: { record(occurrence: Occurrence): void };
  /** Once for each run, when its last status has been saved. */
  onFinished(status: WorkflowStatus): void;
  /** Asks for a pass over the run with this key. */
  wake(key: string): void;
  onError(error: unknown, object: KubeObject): void;
}
