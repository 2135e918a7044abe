import { isDeepStrictEqual } from "node:util";
import { own } from "../../api/json.js";
import type { HostAlias, StringMap, Volume } from "../../api/kubernetes.js";
import type { Sidecar } from "../common/sidecar.js";
import type { Merge } from "./merge.js";

/** The parts of a sidecar that belong to the pod as a whole. */
export function addPodFields(merge: Merge, sidecar: Sidecar): void {
  for (const volume of sidecar.volumes ?? []) addVolume(merge, volume);
  for (const alias of sidecar.hostAliases ?? []) addHostAlias(merge, alias);
  for (const secret of sidecar.imagePullSecrets ?? []) {
    if (!merge.pod.spec?.imagePullSecrets?.some(({ name }) => name === secret.name)) {
      merge.insert(["spec", "imagePullSecrets"], secret);
    }
  }
  addMetadata(merge, "labels", sidecar.labels);
  addMetadata(merge, "annotations", sidecar.annotations);
  if (sidecar.shareProcessNamespace !== undefined) shareProcesses(merge, sidecar.shareProcessNamespace);
}

function addVolume(merge: Merge, volume: Volume): void {
  merge.claim(`volume ${volume.name}`, volume);
  const volumes = merge.pod.spec?.volumes ?? [];
  const index = volumes.findIndex(({ name }) => name === volume.name);
  const old = volumes[index];
  if (!old) return merge.insert(["spec", "volumes"], volume);
  if (isDeepStrictEqual(old, volume)) return;
  if (kindOf(old) !== kindOf(volume)) merge.warn(`overwrites the pod's ${kindOf(old)} volume ${volume.name}`);
  merge.set(["spec", "volumes", index], volume);
}

function kindOf(volume: Volume): string {
  return Object.keys(volume).find((key) => key !== "name") ?? "emptyDir";
}

function addHostAlias(merge: Merge, alias: HostAlias): void {
  const aliases = merge.pod.spec?.hostAliases ?? [];
  const index = aliases.findIndex(({ ip }) => ip === alias.ip);
  if (index < 0) return merge.insert(["spec", "hostAliases"], alias);
  const known = aliases.flatMap(({ ip, hostnames }) => (ip === alias.ip ? (hostnames ?? []) : []));
  for (const name of new Set(alias.hostnames)) {
    if (!known.includes(name)) merge.insert(["spec", "hostAliases", index, "hostnames"], name);
  }
}

/** The pod's own value stays: with another label, its ReplicaSet or Service could lose it. */
function addMetadata(merge: Merge, field: "labels" | "annotations", wanted: StringMap = {}): void {
  for (const [key, value] of Object.entries(wanted)) {
    merge.claim(`${field}.${key}`, value);
    if (own(merge.pod.metadata?.[field], key) === undefined) merge.set(["metadata", field, key], value);
  }
}

function shareProcesses(merge: Merge, shared: boolean): void {
  merge.claim("shareProcessNamespace", shared);
  if (shared && merge.pod.spec?.hostPID) {
    throw merge.conflict("sets shareProcessNamespace, which a pod with hostPID cannot have", "remove one of them");
  }
  if (merge.pod.spec?.shareProcessNamespace !== shared) merge.set(["spec", "shareProcessNamespace"], shared);
}
