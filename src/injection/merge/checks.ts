// What the API server would refuse, or what could not work, in a sidecar and a pod that are each valid alone.
import type { Container, Volume, VolumeMount } from "../../api/kubernetes.js";
import type { AgentRecord } from "../../api/pod/records.js";
import { agentRecord } from "../common/agents.js";
import { declaredContainers, hooks, type Sidecar } from "../common/sidecar.js";
import { Unmet } from "../common/unmet.js";
import type { Merge } from "./merge.js";
import { checkOperatingSystem, checkPodResources } from "./pod-limits.js";
import { checkServedVolumes } from "./served-volumes.js";

/** Runs once the whole request is merged, since one template may mount a volume that a later one adds. */
export function checkFit(merge: Merge, sidecar: Sidecar): void {
  const { spec = {} } = merge.pod;
  const oldPorts = new Set(declaredContainers(merge.original.spec).map(({ ports }) => ports));
  const mentioned = [sidecar, ...declaredContainers(sidecar), ...Object.values(sidecar.containerPatches ?? {})];
  const mounts = new Set(mentioned.flatMap(({ volumeMounts = [] }) => volumeMounts));
  const volumes = new Map(spec.volumes?.map((volume) => [volume.name, volume]));
  for (const container of declaredContainers(spec)) {
    for (const mount of container.volumeMounts ?? []) {
      if (mounts.has(mount)) checkMount(merge, container, mount, volumes);
    }
    if (container.ports && !oldPorts.has(container.ports)) checkPorts(merge, container);
    for (const { name } of container.volumeDevices ?? []) {
      const volume = volumes.get(name);
      const isOurs = merge.injected.has(container.name) || (volume && sidecar.volumes?.includes(volume));
      if (isOurs && !(volume?.persistentVolumeClaim ?? volume?.ephemeral)) {
        const problem = `leaves container ${container.name} with no claim ${name} for its block device`;
        throw merge.conflict(problem, "make that volume a claim");
      }
    }
  }
  for (const container of declaredContainers(sidecar)) checkContainer(merge, container);
  checkOperatingSystem(merge, sidecar);
  checkPodResources(merge, sidecar);
}

function checkContainer(merge: Merge, container: Container): void {
  const { terminationGracePeriodSeconds: grace = 30 } = merge.pod.spec ?? {};
  if (hooks.some((hook) => (container.lifecycle?.[hook]?.sleep?.seconds ?? 0) > grace)) {
    throw merge.conflict(`has a hook that sleeps past the pod's grace period of ${grace} s`, "shorten the sleep");
  }
  checkServedVolumes(merge, container);
}

function checkMount(merge: Merge, container: Container, mount: VolumeMount, volumes: Map<string, Volume>): void {
  const { name, mountPath, mountPropagation } = mount;
  if (!volumes.has(name)) {
    const own = merge.original.spec?.volumes?.flatMap((volume) => volume.name || []) ?? [];
    const remedy = own.length > 0 ? `add it, or name one of ${own.join(", ")}` : "add it to the pod";
    throw merge.conflict(`mounts volume ${name}, which the pod lacks`, remedy);
  }
  if (container.volumeDevices?.some((device) => device.name === name || device.devicePath === mountPath)) {
    const problem = `mounts volume ${name} at ${mountPath}, and container ${container.name} uses one of them as a block device`;
    throw merge.conflict(problem, "name another");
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
  const containers = declaredContainers(merge.pod.spec);
  const agents = containers.filter(({ name }) => merge.injected.has(name)).flatMap((each) => agentRecord(each) ?? []);
  const declared = containers.flatMap(({ name, ports }) =>
    (ports ?? []).flatMap(({ containerPort: port, protocol = "TCP" }) =>
      protocol === "TCP" ? { container: name, port } : [],
    ),
  );
  const owners = new Map(agents.map(({ container, port }) => [port, container]));
  for (const { container, port } of [...agents, ...declared]) {
    const owner = owners.get(port) ?? container;
    if (owner === container) continue;
    const both = [owner, container].map((name) => `container ${name} of ${merge.injected.get(name) ?? "the pod"}`);
    throw new Unmet("Conflict", `${both.join(" and ")} both listen on port ${port}`, "give one of them another port");
  }
  return agents;
}
