// What the API server would refuse, or what could not work, in a sidecar and a pod that are each valid alone.
import type { Container, VolumeMount } from "../../api/kubernetes.js";
import type { AgentRecord } from "../../api/records.js";
import { containersOf, hooks, type Sidecar } from "../sidecar.js";
import { Unmet } from "../unmet.js";
import { agentPort } from "./agents.js";
import type { Merge } from "./merge.js";
import { checkServedVolumes } from "./served-volumes.js";

/** The API server's limit on all of an object's annotations, less room for our markers. */
const maxAnnotationBytes = 256 * 1024 - 2048;

/** Runs once the whole request is merged, since one template may mount a volume that a later one adds. */
export function checkFit(merge: Merge, sidecar: Sidecar): void {
  const { spec = {}, metadata = {} } = merge.pod;
  const before = containersOf(merge.original.spec);
  const mentioned = [sidecar, ...containersOf(sidecar), ...Object.values(sidecar.containerPatches ?? {})];
  for (const container of containersOf(spec)) {
    for (const mount of container.volumeMounts ?? []) {
      if (mentioned.some(({ volumeMounts }) => volumeMounts?.includes(mount))) checkMount(merge, container, mount);
    }
    if (container.ports && !before.some(({ ports }) => ports === container.ports)) checkPorts(merge, container);
  }
  for (const container of containersOf(sidecar)) checkContainer(merge, container);
  if (
    sidecar.annotations &&
    Buffer.byteLength(
      Object.entries(metadata.annotations ?? {})
        .flat()
        .join(""),
    ) > maxAnnotationBytes
  ) {
    throw merge.conflict("takes the pod's annotations past 256 KiB", "shorten them");
  }
}

function checkContainer(merge: Merge, container: Container): void {
  const { volumes, terminationGracePeriodSeconds: grace = 30 } = merge.pod.spec ?? {};
  if (hooks.some((hook) => (container.lifecycle?.[hook]?.sleep?.seconds ?? 0) > grace)) {
    throw merge.conflict(`has a hook that sleeps past the pod's grace period of ${grace} s`, "shorten the sleep");
  }
  checkServedVolumes(merge, container);
  for (const { name } of container.volumeDevices ?? []) {
    if (!volumes?.some((volume) => volume.name === name && (volume.persistentVolumeClaim ?? volume.ephemeral))) {
      throw merge.conflict(`uses volume ${name} as a block device, and the pod has no such claim`, "name a claim");
    }
  }
}

function checkMount(merge: Merge, container: Container, { name, mountPropagation }: VolumeMount): void {
  const volumes = merge.pod.spec?.volumes ?? [];
  if (!volumes.some((volume) => volume.name === name)) {
    const own = merge.original.spec?.volumes?.flatMap((volume) => volume.name || []) ?? [];
    const remedy = own.length > 0 ? `add it, or name one of ${own.join(", ")}` : "add it to the pod";
    throw merge.conflict(`mounts volume ${name}, which the pod lacks`, remedy);
  }
  if (container.volumeDevices?.some((device) => device.name === name)) {
    throw merge.conflict(
      `mounts volume ${name}, which container ${container.name} uses as a block device`,
      "name another",
    );
  }
  if (mountPropagation === "Bidirectional" && !container.securityContext?.privileged) {
    const problem = `mounts volume ${name} Bidirectional in container ${container.name}, which is not privileged`;
    throw merge.conflict(problem, "use HostToContainer there");
  }
}

function checkPorts(merge: Merge, container: Container): void {
  const { hostNetwork, containers = [] } = merge.pod.spec ?? {};
  const hostPorts = ({ ports }: Container): string[] =>
    (ports ?? []).flatMap(({ hostPort, containerPort, hostIP = "", protocol = "TCP" }) => {
      const port = hostPort ?? (hostNetwork ? containerPort : 0);
      return port ? `${hostIP}:${port}/${protocol}` : [];
    });
  for (const port of containers.includes(container) ? hostPorts(container) : []) {
    const other = containers.find((candidate) => candidate !== container && hostPorts(candidate).includes(port));
    if (other) throw merge.conflict(`uses host port ${port}, as container ${other.name} does`, "choose another port");
  }
  const names = container.ports?.flatMap(({ name }) => name ?? []) ?? [];
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) throw merge.conflict(`gives container ${container.name} a second port named ${repeated}`, "rename it");
  if (hostNetwork && container.ports?.some(({ hostPort, containerPort }) => hostPort && hostPort !== containerPort)) {
    throw merge.conflict("maps a hostPort in a pod on the host's network", "remove the hostPort");
  }
}

/** The agents among the injected containers. They share the pod's network, so each needs a port of its own. */
export function agentsIn(merge: Merge): AgentRecord[] {
  const containers = containersOf(merge.pod.spec);
  const agents: AgentRecord[] = [];
  for (const container of containers) {
    const port = merge.injected.has(container.name) ? agentPort(container) : undefined;
    if (port !== undefined) agents.push({ container: container.name, port });
  }
  for (const { container, port } of agents) {
    const listens = ({ name, ports }: Container): boolean =>
      agents.some((agent) => agent.container === name && agent.port === port) ||
      (ports ?? []).some(({ containerPort, protocol = "TCP" }) => containerPort === port && protocol === "TCP");
    const other = containers.find((candidate) => candidate.name !== container && listens(candidate));
    if (other) {
      const both = [container, other.name].map(
        (name) => `container ${name} of ${merge.injected.get(name) ?? "the pod"}`,
      );
      throw new Unmet("Conflict", `${both.join(" and ")} both listen on port ${port}`, "give one of them another port");
    }
  }
  return agents;
}
