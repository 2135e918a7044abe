import type { Operation } from "fast-json-patch";
import { own } from "../../api/json.js";
import type { Pod } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import type { UnmetReason } from "../../api/reasons.js";
import { injectionsOf, type AgentRecord, type InjectionRecord } from "../../api/pod/records.js";
import { Draft } from "./draft.js";
import { declaredContainers } from "../common/sidecar.js";

/** A message can quote a user's text. */
const maxMessageLength = 1024;

/** How many more bytes of annotations the API server would take. */
export function annotationRoom({ metadata }: Pod): number {
  let room = 256 * 1024;
  // In a file, a value may be null.
  const annotations: Record<string, string | null> = metadata?.annotations ?? {};
  for (const key in annotations) room -= key.length + Buffer.byteLength(annotations[key] ?? "");
  return room;
}

/** The name by which the pod asked for it. */
export function requestedName({ config, template }: InjectionRecord): string {
  return (config ?? template).toLowerCase();
}

/** A marker is only a claim: the pod may be a copy that has lost the containers. */
export function heldBy(pod: Pod): (record: InjectionRecord) => boolean {
  let names: Set<string> | undefined;
  return ({ containers }) =>
    containers.every((name) => (names ??= new Set(declaredContainers(pod.spec).map((each) => each.name))).has(name));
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
  if (!injectionsOf(pod).some(heldBy(pod))) {
    for (const key of [annotation.status, annotation.injected, annotation.agents]) annotate(draft, key, undefined);
  }
  // The warning and the Event still tell of it.
  return annotationRoom(draft.pod) < 0 ? [] : draft.patch;
}

function annotate(draft: Draft, key: string, value: string | undefined): void {
  if (own(draft.pod.metadata?.annotations, key) === value) return;
  if (value === undefined) draft.remove(["metadata", "annotations", key]);
  else draft.set(["metadata", "annotations", key], value);
}
