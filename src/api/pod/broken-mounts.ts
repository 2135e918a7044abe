import type { Pod, VolumeMount } from "../kubernetes.js";
import { containerStatusOf } from "./records.js";

interface BrokenMount {
  container: string;
  mountPath: string;
}

/** The mounts that still lead to a chaosfs that has died, in a pod whose `sidecar` has been restarted. */
export function brokenMounts(pod: Pod, sidecar: string): BrokenMount[] {
  const { spec = {} } = pod;
  const { restartCount, state } = containerStatusOf(pod, sidecar) ?? {};
  const restartedAt = state?.running?.startedAt;
  if (!restartCount || !restartedAt) return [];

  const containers = [...(spec.initContainers ?? []), ...(spec.containers ?? [])];
  const own = containers.find(({ name }) => name === sidecar)?.volumeMounts ?? [];
  const served = own.filter((mount) => mount.mountPropagation === "Bidirectional").map(({ name }) => name);
  return containers
    .filter(({ name }) => (containerStatusOf(pod, name)?.state?.running?.startedAt ?? restartedAt) < restartedAt)
    .flatMap(({ name: container, volumeMounts = [] }) =>
      volumeMounts
        .filter((mount) => served.includes(mount.name) && !followsRemount(mount))
        .map(({ mountPath }) => ({ container, mountPath })),
    );
}

/** The first name of a subPath is the mount point. A container that has bound something below it sees no new mount. */
function followsRemount({ mountPropagation = "None", subPath, subPathExpr }: VolumeMount): boolean {
  return mountPropagation !== "None" && !(subPathExpr ?? subPath ?? "").includes("/");
}
