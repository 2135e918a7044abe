import type { Container, Volume } from "../../api/kubernetes.js";
import { agentFlags, flagValues } from "../common/agents.js";
import { mountAbove, tidyPath } from "../common/mounts.js";
import type { Merge } from "./merge.js";

/**
 * The kubelet removes an emptyDir on disk by deleting what is in it, also through a live mount, and that erases the
 * volume being served. One in memory is unmounted first, which fails safely.
 */
export function checkServedVolumes(merge: Merge, container: Container): void {
  const flags = agentFlags(container);
  if (!flags) return;
  const originals = flagValues(flags, "original");
  for (const [index, mountpoint] of flagValues(flags, "mountpoint").entries()) {
    const [served, host] = [volumeAt(container, originals[index] ?? ""), volumeAt(container, mountpoint)];
    if (served === undefined || served === host) continue;
    if (merge.pod.spec?.volumes?.some((volume) => volume.name === host && isEmptyDirOnDisk(volume))) {
      throw merge.conflict(
        `serves volume ${served} inside ${host}, an emptyDir on disk, through which the kubelet could erase it`,
        `give ${host} "medium: Memory"`,
      );
    }
  }
}

/** The name of the volume that a path of the container lies on. */
function volumeAt({ volumeMounts = [], workingDir = "" }: Container, path: string): string | undefined {
  const whole = `${tidyPath(path.startsWith("/") ? path : `${workingDir}/${path}`)}/`;
  return mountAbove(volumeMounts, whole)?.name;
}

/** A volume with no source is an emptyDir. */
function isEmptyDirOnDisk(volume: Volume): boolean {
  return volume.emptyDir ? !volume.emptyDir.medium : Object.keys(volume).length === 1;
}
