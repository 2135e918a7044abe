// What the leader runs: one loop for all experiments, and one for each kind that is no fault.
import type { Clock } from "../../api/clock.js";
import type { KubeClient } from "../../kube/client.js";
import type { Occurrence } from "../../kube/events.js";
import type { Objects } from "./objects.js";
import type { Reporter } from "./reporter.js";
import type { Settings } from "./settings.js";
import type { LiveView } from "./view.js";

export interface LoopTools {
  /** Listed in full before any loop starts. */
  objects: Objects;
  /** For Kubernetes' own kinds. Like `objects`, it makes no call after the term. */
  kube: KubeClient;
  view: LiveView;
  clock: Clock;
  settings: Settings;
  /** Logs it too. */
  events: { record(occurrence: Occurrence): void };
  report: Reporter;
  /** Reports a failure in the work on the object with this key, unless the term is over. */
  onError: (error: unknown, key: string) => void;
  /** Aborted when the term is over. */
  signal: AbortSignal;
}

export interface Loop {
  /** Before a handover: saves what the next leader could not learn otherwise. */
  drain?(): Promise<void>;
  stop(): Promise<void>;
}
