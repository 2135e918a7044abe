import type { FaultKind, Tools } from "../../faults/common/kind.js";
import type { KubeClient } from "../../kube/client.js";

export interface SweepOptions {
  client: KubeClient;
  kinds: FaultKind[];
  tools: Tools;
  /** Of the experiments, to say when a fault that is out of reach will end. */
  leaseMs?: number;
}
