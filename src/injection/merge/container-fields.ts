import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Container, VolumeMount } from "../../api/kubernetes.js";
import type { ContainerPatch, Sidecar } from "../sidecar.js";
import type { Merge, Placed } from "./merge.js";

export function samePath(a: string, b: string): boolean {
  return a === b || posix.resolve("/", a) === posix.resolve("/", b);
}

/** An injected container with the template's shared variables and mounts. Its own stay. */
export function withShared(container: Container, { env = [], volumeMounts = [] }: Sidecar): Container {
  const ownMounts = container.volumeMounts ?? [];
  const mounts = volumeMounts.filter(
    ({ name, mountPath }) => !ownMounts.some((mount) => mount.name === name || samePath(mount.mountPath, mountPath)),
  );
  const variables = unset(container.env, env, ({ name }) => name);
  return {
    ...container,
    ...(variables.length > 0 && { env: [...(container.env ?? []), ...variables] }),
    ...(mounts.length > 0 && { volumeMounts: [...ownMounts, ...mounts] }),
  };
}

/** Adds to one container of the pod. A mount overwrites the one at its path; everything else yields to what is set. */
export function patchContainer(merge: Merge, { container, path }: Placed, patch: ContainerPatch): void {
  const additions = {
    env: unset(container.env, patch.env, ({ name }) => name),
    envFrom: unset(container.envFrom, patch.envFrom, (source) => JSON.stringify(source)),
    ports: unset(container.ports, patch.ports, ({ containerPort, protocol = "TCP" }) => `${containerPort}/${protocol}`),
  };
  for (const [field, items] of Object.entries(additions)) {
    for (const item of items) merge.insert([...path, field], item);
  }
  const mounts = [...(container.volumeMounts ?? [])];
  for (const mount of patch.volumeMounts ?? []) {
    merge.claim(`the mount at ${mount.mountPath.replace(/(.)\/+$/, "$1")} in container ${container.name}`, mount);
    const index = mounts.findIndex(({ mountPath }) => samePath(mountPath, mount.mountPath));
    if (index < 0) merge.insert([...path, "volumeMounts"], mount);
    else if (!isDeepStrictEqual(mounts[index], mount)) merge.set([...path, "volumeMounts", index], mount);
  }
}

/** A shared mount is written for no container in particular, so it may drop what one of them relied on. */
export function warnOfLostOptions(merge: Merge, container: Container, mounts: VolumeMount[] = []): void {
  for (const mount of mounts) {
    const old = container.volumeMounts?.find(({ mountPath }) => samePath(mountPath, mount.mountPath));
    const lost = (["subPath", "subPathExpr", "readOnly"] as const).filter((option) => old?.[option] && !mount[option]);
    if (lost.length > 0) {
      merge.warn(
        `overwrites the mount at ${mount.mountPath} in container ${container.name}, without its ${lost.join(" and ")}`,
      );
    }
  }
}

/** The wanted items whose key no existing item has. */
function unset<T>(existing: T[] | undefined, wanted: T[] | undefined, keyOf: (item: T) => string): T[] {
  if (!wanted?.length) return [];
  const taken = new Set(existing?.map(keyOf));
  return wanted.filter((item) => !taken.has(keyOf(item)));
}
