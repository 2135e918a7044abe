import { own } from "../../api/json.js";
import type { Container, ObjectMeta, Pod, StringMap, Volume } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import type { Concerns } from "../common/concerns.js";
import type { Sidecar } from "../common/sidecar.js";

const markers = [
  annotation.status,
  annotation.injected,
  annotation.agents,
  annotation.notInjected,
  annotation.defaultContainer,
];

/**
 * All that merging may know of a pod, with every list at its full length. The pods of one workload have the same
 * outline, and so share a patch. A field that a merge or a check is to read must be added here.
 */
export function outlineOf({ metadata, spec }: Pod, concerns: Concerns[], injected: Set<string>): Pod {
  const has = (key: keyof Sidecar | keyof Container): boolean => concerns.some(({ keys }) => keys.has(key));
  const uses = (volume: string): boolean => concerns.some(({ volumes }) => volumes.has(volume));

  const container = (whole: Container): Container => {
    const { name, command, env, volumeMounts, securityContext } = whole;
    if (injected.has(name) || concerns.some(({ containers }) => containers.includes(name))) return whole;
    return {
      name,
      command: command?.slice(0, 1),
      env: has("env") ? env?.map((variable) => ({ name: variable.name })) : undefined,
      envFrom: has("envFrom") ? whole.envFrom : undefined,
      ports: whole.ports,
      volumeMounts: volumeMounts?.map((mount) => (uses(mount.name) ? mount : { ...mount, name: "" })),
      volumeDevices: whole.volumeDevices,
      lifecycle: whole.lifecycle,
      restartPolicy: whole.restartPolicy,
      resources: spec?.resources && whole.resources,
      securityContext: securityContext?.privileged ? { privileged: true } : undefined,
    };
  };
  // A service account token's volume has another name in each pod.
  const volume = (whole: Volume): Volume => (uses(whole.name) ? whole : { name: whole.projected ? "" : whole.name });

  return {
    metadata: metadata && {
      annotations: has("annotations") ? metadata.annotations : markersIn(metadata),
      labels: has("labels") ? metadata.labels : undefined,
    },
    spec: spec && {
      containers: spec.containers?.map(container),
      initContainers: spec.initContainers?.map(container),
      volumes: spec.volumes?.map(volume),
      hostAliases: spec.hostAliases,
      imagePullSecrets: spec.imagePullSecrets,
      shareProcessNamespace: spec.shareProcessNamespace,
      hostNetwork: spec.hostNetwork,
      hostPID: spec.hostPID,
      os: spec.os,
      resources: spec.resources,
      restartPolicy: metadata?.ownerReferences?.some(({ kind }) => kind === "Job") ? "Never" : spec.restartPolicy,
      terminationGracePeriodSeconds: spec.terminationGracePeriodSeconds,
    },
  };
}

function markersIn({ annotations }: ObjectMeta): StringMap | undefined {
  if (!annotations) return undefined;
  const found: StringMap = {};
  for (const key of markers) {
    const value = own(annotations, key);
    if (value !== undefined) found[key] = value;
  }
  return found;
}
