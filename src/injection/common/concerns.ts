import { declaredContainers, type Sidecar } from "./sidecar.js";

/** The parts of a pod that a sidecar concerns. */
export interface Concerns {
  /** Those that it adds. */
  containers: string[];
  /** Those that it adds or mounts. */
  volumes: Set<string>;
  /** The keys that it has, itself or in `containerPatches`. */
  keys: Set<string>;
}

export function concernsOf(sidecar: Sidecar): Concerns {
  const containers = declaredContainers(sidecar);
  const patches = [sidecar, ...Object.values(sidecar.containerPatches ?? {})];
  const mounts = [...patches, ...containers].flatMap(({ volumeMounts = [] }) => volumeMounts);
  const devices = containers.flatMap(({ volumeDevices = [] }) => volumeDevices);
  return {
    containers: containers.map(({ name }) => name),
    volumes: new Set([...(sidecar.volumes ?? []), ...mounts, ...devices].map(({ name }) => name)),
    keys: new Set(patches.flatMap((patch) => Object.keys(patch))),
  };
}
