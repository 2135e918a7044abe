import type { Container, EnvVar, HostAlias, StringMap, Volume, VolumeMount } from "../../api/kubernetes.js";
import { podFields } from "../../api/pod/fields.js";
import type { Shapes } from "../../api/pod/shape.js";

/** What a template renders to. */
export interface Sidecar {
  containers?: Container[];
  initContainers?: Container[];
  initPlacement?: "first" | "last";
  volumes?: Volume[];
  volumeMounts?: VolumeMount[];
  env?: EnvVar[];
  postStart?: Record<string, { command: string[] }>;
  hostAliases?: HostAlias[];
  imagePullSecrets?: { name?: string }[];
  labels?: StringMap;
  annotations?: StringMap;
  shareProcessNamespace?: boolean;
  containerPatches?: Record<string, ContainerPatch>;
}

export type ContainerPatch = Pick<Container, "env" | "envFrom" | "ports" | "volumeMounts">;

export const sidecarShapes: Shapes = {
  ...podFields,
  Sidecar: {
    closed: true,
    fields: {
      containers: "Container[]",
      initContainers: "Container[]",
      initPlacement: "|first|last",
      volumes: "Volume[]",
      volumeMounts: "VolumeMount[]",
      env: "EnvVar[]",
      postStart: "PostStart{}",
      hostAliases: "HostAlias[]",
      imagePullSecrets: "LocalObjectReference[]",
      labels: "string{}",
      annotations: "string{}",
      shareProcessNamespace: "boolean",
      containerPatches: "ContainerPatch{}",
    },
  },
  PostStart: { closed: true, fields: { command: "string[]" }, required: ["command"] },
  ContainerPatch: {
    closed: true,
    fields: { env: "EnvVar[]", envFrom: "EnvFromSource[]", ports: "ContainerPort[]", volumeMounts: "VolumeMount[]" },
  },
};

/** Shared variables and mounts multiply with the containers. More would pass the 1.5 MiB that Kubernetes stores. */
export const maxAdditions = 50_000;

/** How messages name a sidecar. */
export function subjectOf(template: string, config: string | undefined): string {
  return config === undefined ? `template ${template}` : `template ${template} (config ${config})`;
}

export const containerLists = ["initContainers", "containers"] as const;
export type ContainerList = (typeof containerLists)[number];

/** The init containers and containers of a sidecar or of a pod's spec. */
export function declaredContainers(holder: Pick<Sidecar, ContainerList> | undefined): Container[] {
  return [...(holder?.initContainers ?? []), ...(holder?.containers ?? [])];
}

/** The same, each with its path, such as `containers[0]`. */
export function containersAt(sidecar: Sidecar): { container: Container; path: string; runsOnce: boolean }[] {
  return containerLists.flatMap((list) =>
    (sidecar[list] ?? []).map((container, index) => ({
      container,
      path: `${list}[${index}]`,
      runsOnce: runsOnce(container, list),
    })),
  );
}

/** An init container that is not a native sidecar. */
export function runsOnce(container: Container, list: ContainerList): boolean {
  return list === "initContainers" && container.restartPolicy !== "Always";
}

export const probes = ["startupProbe", "livenessProbe", "readinessProbe"] as const;
export const hooks = ["postStart", "preStop"] as const;

/** A container's probes and hooks, by their paths within it. */
export function handlersOf(container: Container): [string, NonNullable<Container["startupProbe"]>][] {
  return [
    ...probes.map((probe) => [probe, container[probe]] as const),
    ...hooks.map((hook) => [`lifecycle.${hook}`, container.lifecycle?.[hook]] as const),
  ].flatMap(([path, handler]) => (handler ? [[path, handler]] : []));
}

/** The wanted items whose key no existing item has. */
export function unset<T>(existing: T[] | undefined, wanted: T[] | undefined, keyOf: (item: T) => string): T[] {
  if (!wanted || !existing?.length) return wanted ?? [];
  const taken = new Set(existing.map(keyOf));
  return wanted.filter((item) => !taken.has(keyOf(item)));
}
