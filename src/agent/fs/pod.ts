import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";

/**
 * Whether every other container of this pod has plainly exited. A sidecar sees none of their processes, but a
 * privileged one sees their cgroups, next to its own. False wherever that cannot be told.
 */
export function isAloneInPod(podUid: string, cgroups = "/sys/fs/cgroup", membership = "/proc/self/cgroup"): boolean {
  try {
    const own = ownCgroup(cgroups, readFileSync(membership, "utf8"));
    const pod = dirname(own);
    // The systemd driver spells the uid with underscores.
    if (!pod.replaceAll("_", "-").includes(podUid)) return false;
    const containers = readdirSync(pod, { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map((entry) => join(pod, entry.name))
      .sort((a, b) => statSync(a).ino - statSync(b).ino);
    // The sandbox is made first and holds one sleeping task.
    return containers.every((cgroup, age) => cgroup === own || tasksIn(cgroup) <= (age === 0 ? 1 : 0));
  } catch {
    return false;
  }
}

/** The cgroup that counts our tasks: version 1 has a hierarchy for that, and version 2 has only one. */
function ownCgroup(cgroups: string, membership: string): string {
  const legacy = /^\d+:pids:(.*)$/m.exec(membership)?.[1];
  return legacy ? join(cgroups, "pids", legacy) : join(cgroups, /^0::(.*)$/m.exec(membership)?.[1] ?? "");
}

function tasksIn(cgroup: string): number {
  return Number(readFileSync(join(cgroup, "pids.current"), "utf8"));
}
