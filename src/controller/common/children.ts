// The objects that a Schedule or a Workflow makes.
import { createHash } from "node:crypto";
import type { KubeObject, ObjectMeta, StringMap } from "../../api/kubernetes.js";
import { annotation, chaosApiVersion, recordFinalizer } from "../../api/names.js";
import { hasStatus, isRefusal } from "../../kube/errors.js";

type OwnerReference = NonNullable<ObjectMeta["ownerReferences"]>[number];

type Parent = "Schedule" | "Workflow";

export interface Child {
  kind: string;
  name: string;
  spec: object;
  labels?: StringMap;
  annotations?: StringMap;
}

/** So that a child's name can be a label's value, and a pod's host name. */
const longestName = 63;

export function childOf(owner: KubeObject, { kind, spec, ...named }: Child): KubeObject & { spec: object } {
  const metadata = { ...named, namespace: owner.metadata?.namespace, ownerReferences: [referenceTo(owner)] };
  return { apiVersion: chaosApiVersion, kind, metadata, spec };
}

export function referenceTo({ kind = "", metadata }: KubeObject): OwnerReference {
  return { apiVersion: chaosApiVersion, kind, name: metadata?.name ?? "", uid: metadata?.uid ?? "", controller: true };
}

/** The reference to its controller, if that is of one of our kinds. */
export function ownerOf({ metadata }: KubeObject): OwnerReference | undefined {
  return metadata?.ownerReferences?.find(({ apiVersion, controller }) => controller && apiVersion === chaosApiVersion);
}

/** As much of `stem` as fits, then a digest of the owner's UID and of `identity`, which tells its children apart. */
export function childName(owner: KubeObject, stem: string, identity: string, longest = longestName): string {
  const digest = createHash("sha256")
    .update(`${owner.metadata?.uid ?? ""}/${identity}`)
    .digest("hex")
    .slice(0, 10);
  const plain = stem.toLowerCase().replace(/[^a-z0-9]+/g, "-");
  return `${plain.slice(0, longest - digest.length - 1)}-${digest}`.replace(/^-+/, "").replace(/--+/g, "-");
}

/** It cannot vanish yet, so it is still its own record. */
export function isHeld({ metadata }: KubeObject): boolean {
  return metadata?.finalizers?.includes(recordFinalizer) ?? false;
}

/** A parent lifts only the pause that it has made. */
export function pauseMarks(parent: Parent): StringMap {
  return { [annotation.pause]: "true", [annotation.pausedBy]: parent };
}

export const resumeMarks = { [annotation.pause]: null, [annotation.pausedBy]: null };

export function isPausedBy(parent: Parent, { metadata }: KubeObject): boolean {
  return metadata?.annotations?.[annotation.pausedBy] === parent;
}

/** Of a call for a child: to ask again would not help. */
export function isLasting(error: unknown): boolean {
  return isRefusal(error) && !hasStatus(error, 401, 408, 409, 429);
}
