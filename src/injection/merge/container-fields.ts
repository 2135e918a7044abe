import { isDeepStrictEqual } from "node:util";
import type { Container, VolumeMount } from "../../api/kubernetes.js";
import { samePath, tidyPath } from "../common/mounts.js";
import { unset, type ContainerPatch } from "../common/sidecar.js";
import type { Merge, Placed } from "./merge.js";

/** Adds to one container of the pod. A mount overwrites the one at its path; everything else yields to what is set. */
export function patchContainer(merge: Merge, { container, path }: Placed, patch: ContainerPatch): void {
  const append = (field: keyof ContainerPatch, items: object[]): void => {
    for (const item of items) merge.insert([...path, field], item);
  };
  append(
    "env",
    unset(container.env, patch.env, ({ name }) => name),
  );
  append(
    "envFrom",
    unset(container.envFrom, patch.envFrom, (source) => JSON.stringify(source)),
  );
  append(
    "ports",
    unset(container.ports, patch.ports, (port) => `${port.containerPort}/${port.protocol ?? "TCP"}`),
  );
  const mounts = container.volumeMounts ?? [];
  for (const mount of patch.volumeMounts ?? []) {
    merge.claim(`the mount at ${tidyPath(mount.mountPath)} in container ${container.name}`, mount);
    const index = mounts.findIndex(({ mountPath }) => samePath(mountPath, mount.mountPath));
    const old = mounts[index];
    if (!old) append("volumeMounts", [mount]);
    else if (!isDeepStrictEqual(old, mount)) merge.set([...path, "volumeMounts", index], mount);
  }
}

/** A shared mount is written for no container in particular, so it may drop what one of them relied on. */
export function warnOfLostOptions(merge: Merge, container: Container, mounts: VolumeMount[] = []): void {
  for (const mount of mounts) {
    const old = container.volumeMounts?.find(({ mountPath }) => samePath(mountPath, mount.mountPath));
    if (!old) continue;
    const lost = (["subPath", "subPathExpr", "readOnly"] as const).filter((option) => old[option] && !mount[option]);
    if (lost.length > 0) {
      merge.warn(
        `overwrites the mount at ${mount.mountPath} in container ${container.name}, without its ${lost.join(" and ")}`,
      );
    }
  }
}
