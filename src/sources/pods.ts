import type { Pod } from "../api/kubernetes.js";
import { isFinished } from "../api/pod/readiness.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";

/** A page at a time, since a cluster's pods need not fit in memory. */
export async function* livePods(client: KubeClient, namespace: string | undefined): AsyncGenerator<Pod> {
  for await (const { items } of client.pages<Pod>(paths.pods(namespace))) yield* items.filter(isLive);
}

/** A pod that is over, or going, needs no sidecar. */
export function isLive(pod: Pod): boolean {
  return !pod.metadata?.deletionTimestamp && !isFinished(pod);
}
