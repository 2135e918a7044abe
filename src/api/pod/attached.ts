// The agent as an ephemeral container. The admission policy lets the controller add this and nothing else.
import type { Container, EnvVar, Pod } from "../kubernetes.js";
import { agentVariable } from "../names.js";

/** What differs from one install to the next. The controller publishes it, for `pillion fault`. */
export interface AgentSettings {
  image: string;
  /** The public half, in PEM. */
  controlCa?: string;
}

/** The containers are numbered from 1. */
export const attachedName = /^pillion-agent-[0-9]+$/;

export const attachedCommand = ["/usr/local/bin/pillion", "agent"];

/** The variables that the kubelet fills in, each with its field of the pod. */
export const attachedFields = {
  [agentVariable.podUid]: "metadata.uid",
  [agentVariable.podIp]: "status.podIP",
  [agentVariable.hostIp]: "status.hostIP",
};

/** A capability reaches only user 0, whatever user the pod asks for. */
export const attachedContext = {
  runAsUser: 0,
  runAsGroup: 0,
  runAsNonRoot: false,
  allowPrivilegeEscalation: false,
  readOnlyRootFilesystem: true,
  capabilities: { add: ["NET_ADMIN"], drop: ["ALL"] },
  seccompProfile: { type: "RuntimeDefault" },
};

/** Oldest first. An ephemeral container stays in the spec after it has ended. */
export function attachedTo(pod: Pod): Container[] {
  return pod.spec?.ephemeralContainers?.filter(({ name }) => attachedName.test(name)) ?? [];
}

/** Its name follows from the pod alone, so two who race to attach it cannot both succeed. */
export function nextAttached(pod: Pod, { image, controlCa }: AgentSettings): Container {
  const last = Math.max(0, ...attachedTo(pod).map(({ name }) => Number(name.split("-").at(-1))));
  const env = Object.entries(attachedFields).map(([name, fieldPath]): EnvVar => ({
    name,
    valueFrom: { fieldRef: { fieldPath } },
  }));
  return {
    name: `pillion-agent-${last + 1}`,
    image,
    imagePullPolicy: "IfNotPresent",
    command: attachedCommand,
    env: controlCa ? [...env, { name: agentVariable.controlCa, value: controlCa }] : env,
    securityContext: attachedContext,
  };
}
