// Which agent serves the volume that a container sees at a path, and who else is on it.
import { posix } from "node:path";
import { brokenMounts } from "../../api/pod/broken-mounts.js";
import type { Container, Pod } from "../../api/kubernetes.js";
import { Obstacle } from "../../api/obstacle.js";
import { agentsOf, type AgentRecord } from "../../api/pod/records.js";
import type { Agents } from "../../rpc/caller.js";
import type { Target } from "../../selection/common/target.js";
import { requireChaosfs } from "../common/agent.js";

/** The agent, where the pod alone leaves no doubt which it is. That saves a call, but the path may be uncovered. */
export function likelyAgent({ pod, container = "" }: Target, volumePath: string): AgentRecord | undefined {
  const [agent, another] = requireChaosfs(pod).filter((each) => usersOf(pod, each, volumePath).includes(container));
  return another ? undefined : agent;
}

/** Asks the pod's agents what they cover. */
export async function coveringAgent(target: Target, volumePath: string, agents: Agents): Promise<AgentRecord> {
  const { pod, container = "" } = target;
  const listings = await Promise.all(
    requireChaosfs(pod).map(async (agent) => {
      const { volumes = [] } = (await agents.at(pod, agent).call("List", {})).agent;
      return { agent, volumes, users: volumes.includes(volumePath) ? usersOf(pod, agent, volumePath) : [] };
    }),
  );
  const found = listings.find(({ users }) => users.includes(container));
  if (found) return found.agent;

  const covered = new Set(listings.flatMap(({ volumes }) => volumes));
  if (!covered.has(volumePath)) {
    const remedy = `make it one of those that are: ${[...covered].join(", ")}`;
    throw new Obstacle("NotCovered", `volumePath ${volumePath} is not covered by chaosfs; ${remedy}`);
  }
  const users = listings.flatMap((listing) => listing.users).join(", ");
  const remedy = users ? `in containerNames, name one that does: ${users}` : "mount it there";
  throw new Obstacle("NoContainer", `container ${container} does not mount the volume at ${volumePath}; ${remedy}`);
}

/** No fault could reach a dead mount, and the application gets errors that are not the experiment's. */
export function checkMount({ pod, container }: Target, agent: AgentRecord, volumePath: string): void {
  const isDead = brokenMounts(pod, agent.container).some(
    (mount) => mount.container === container && isWithin(volumePath, mount.mountPath),
  );
  if (!isDead) return;
  const flaw = `the sidecar restarted, and left a dead mount at ${volumePath} in container ${container ?? ""}`;
  throw new Obstacle("BrokenMount", `${flaw}; restart that container, or recreate the pod`);
}

/** What the author of a spec that names these containers may not expect. */
export function mountWarnings(pod: Pod, agent: AgentRecord, volumePath: string, named: string[]): string[] {
  const bystanders = usersOf(pod, agent, volumePath).filter((name) => !named.includes(name));
  return [
    ...bystanders.map((name) => `container ${name} mounts ${volumePath} too, and its calls are hit as well`),
    ...brokenMounts(pod, agent.container).map(
      ({ container, mountPath }) => `the sidecar restarted, and left a dead mount at ${mountPath} in ${container}`,
    ),
  ];
}

/** The containers in which `path` lies on a volume that the agent mounts onto. */
function usersOf(pod: Pod, agent: AgentRecord, path: string): string[] {
  const containers = lastingContainers(pod);
  const served = containers
    .find(({ name }) => name === agent.container)
    ?.volumeMounts?.filter(({ mountPropagation }) => mountPropagation === "Bidirectional");
  const agentNames = agentsOf(pod).map(({ container }) => container);
  return containers
    .filter((container) => served?.some(({ name }) => name === volumeAt(container, path)))
    .map(({ name }) => name)
    .filter((name) => !agentNames.includes(name));
}

function lastingContainers({ spec }: Pod): Container[] {
  const sidecars = spec?.initContainers?.filter(({ restartPolicy }) => restartPolicy === "Always") ?? [];
  return [...(spec?.containers ?? []), ...sidecars];
}

function volumeAt({ volumeMounts = [] }: Container, path: string): string | undefined {
  return volumeMounts
    .filter(({ mountPath }) => isWithin(path, mountPath))
    .sort((a, b) => b.mountPath.length - a.mountPath.length)[0]?.name;
}

function isWithin(path: string, folder: string): boolean {
  return `${path}/`.startsWith(posix.join("/", folder, "/"));
}
