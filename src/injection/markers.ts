import type { Operation } from "fast-json-patch";
import { own } from "../api/json.js";
import type { Pod } from "../api/kubernetes.js";
import { annotation } from "../api/names.js";
import type { UnmetReason } from "../api/reasons.js";
import { injectionsOf, type AgentRecord, type InjectionRecord } from "../api/records.js";
import { Draft } from "./merge/draft.js";
import { containersOf } from "./sidecar.js";

/** A message can quote a user's text, and must not be what takes a pod past the limit on annotations. */
const maxMessageLength = 1024;

/** The name by which the pod asked for it. */
export function requestedName({ config, template }: InjectionRecord): string {
  return (config ?? template).toLowerCase();
}

/** A marker is only a claim: the pod may be a copy that has lost the containers. */
export function holdsContainersOf(pod: Pod, record: InjectionRecord): boolean {
  const names = containersOf(pod.spec).map(({ name }) => name);
  return record.containers.every((name) => names.includes(name));
}

export function markInjected(draft: Draft, records: InjectionRecord[], agents: AgentRecord[]): void {
  annotate(draft, annotation.status, "injected");
  annotate(draft, annotation.injected, JSON.stringify(records));
  annotate(draft, annotation.agents, agents.length > 0 ? JSON.stringify(agents) : undefined);
  annotate(draft, annotation.notInjected, undefined);
}

/** Records the reason on the pod, and takes off a marker that is not true. */
export function notInjectedPatch(pod: Pod, reason: UnmetReason, message: string): Operation[] {
  const draft = new Draft(pod);
  annotate(draft, annotation.notInjected, `${reason}: ${message}`.slice(0, maxMessageLength));
  if (!injectionsOf(pod).some((record) => holdsContainersOf(pod, record))) {
    for (const key of [annotation.status, annotation.injected, annotation.agents]) annotate(draft, key, undefined);
  }
  return draft.patch;
}

function annotate(draft: Draft, key: string, value: string | undefined): void {
  if (own(draft.pod.metadata?.annotations, key) === value) return;
  if (value === undefined) draft.remove(["metadata", "annotations", key]);
  else draft.set(["metadata", "annotations", key], value);
}
