import { own } from "../../api/json.js";
import type { Container } from "../../api/kubernetes.js";
import { agentFlags, agentVariables } from "../common/agents.js";
import { samePath } from "../common/mounts.js";
import { unset, type Sidecar } from "../common/sidecar.js";
import { Unmet } from "../common/unmet.js";
import { patchContainer, warnOfLostOptions } from "./container-fields.js";
import { addContainers } from "./containers.js";
import { addHooks } from "./hooks.js";
import type { Merge, Placed } from "./merge.js";
import { addPodFields } from "./pod-fields.js";

/** Merges one sidecar, whose containers are reserved, into the pod. It adds only what the pod lacks. Throws Unmet. */
export function mergeSidecar(merge: Merge, sidecar: Sidecar, controlCa?: string): void {
  if (Object.keys(sidecar).length === 0) merge.warn("adds nothing to this pod");
  const complete = (container: Container): Container => withAgentVariables(merge, container, controlCa);
  const hasHooks = Object.keys(sidecar.postStart ?? {}).length > 0;
  addContainers(merge, "initContainers", sidecar.initContainers?.map(complete) ?? [], sidecar.initPlacement ?? "last");
  addContainers(merge, "containers", sidecar.containers?.map(complete) ?? [], hasHooks ? "first" : "last");

  patchContainers(merge, sidecar);
  if (hasHooks) addHooks(merge, sidecar);
  addPodFields(merge, sidecar);
  if ((merge.original.spec?.restartPolicy ?? "Always") !== "Always" && sidecar.containers?.length) {
    merge.warn(
      "adds a classic sidecar, which keeps a Job from finishing; make it an init container with restartPolicy: Always",
    );
  }
}

/** What a template says of one container outranks what it says of all. */
function patchContainers(merge: Merge, { containerPatches = {}, env, volumeMounts = [] }: Sidecar): void {
  const place = (name: string): Placed => merge.require(name, "containerPatches");
  for (const [name, patch] of Object.entries(containerPatches)) patchContainer(merge, place(name), patch);
  for (const name of merge.applicationNames()) {
    const specific = own(containerPatches, name)?.volumeMounts ?? [];
    const shared = volumeMounts.filter(
      (mount) => !specific.some(({ mountPath }) => samePath(mountPath, mount.mountPath)),
    );
    const placed = place(name);
    warnOfLostOptions(merge, placed.container, shared);
    patchContainer(merge, placed, { env, volumeMounts: shared });
  }
}

function withAgentVariables(merge: Merge, container: Container, controlCa?: string): Container {
  if (!agentFlags(container)) return container;
  if (merge.original.spec?.hostNetwork) {
    const problem = `${merge.subject} adds an agent, whose control port would be open to the whole node`;
    throw new Unmet("HostNetwork", problem, "remove hostNetwork from the pod");
  }
  const variables = unset(container.env, agentVariables(merge.original, controlCa), ({ name }) => name);
  return { ...container, env: [...(container.env ?? []), ...variables] };
}
