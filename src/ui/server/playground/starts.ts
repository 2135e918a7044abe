// The texts that the playground can start from.
import { InputError } from "../../../api/errors.js";
import { own } from "../../../api/json.js";
import type { ConfigMap, KubeObject, Pod } from "../../../api/kubernetes.js";
import { annotation } from "../../../api/names.js";
import { injectionsOf } from "../../../api/pod/records.js";
import { shipped } from "../../../api/release.js";
import { templateKey } from "../../../injection/entries/template-entry.js";
import type { KubeClient } from "../../../kube/client.js";
import { paths } from "../../../kube/paths.js";
import { filesIn, readYamlFile } from "../../../sources/documents.js";
import { writeDocument } from "../../../yaml/write.js";

export const samplePod = writeDocument({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name: "shop", labels: { app: "shop" } },
  spec: {
    containers: [{ name: "app", image: "shop:1.0", volumeMounts: [{ name: "data", mountPath: "/data" }] }],
    volumes: [{ name: "data", emptyDir: {} }],
  },
});

export function shippedTemplates(): ConfigMap[] {
  const documents = filesIn([shipped("templates")]).flatMap((file) => readYamlFile(file).documents);
  return documents.flatMap(({ objects }) => objects.map(({ value }) => value));
}

export function templateTextOf(name: string, templates: ConfigMap[]): string {
  const found = templates.find(({ metadata }) => metadata?.name === name.toLowerCase());
  if (!found) throw new InputError(`there is no template ${name}`);
  return own(found.data, templateKey) ?? "";
}

/** The pod before its injection, as nearly as that can be told. */
export async function uninjected(pod: Pod, client: KubeClient): Promise<{ text: string; note?: string }> {
  const added = new Set(injectionsOf(pod).flatMap(({ containers }) => containers));
  if (injectionsOf(pod).length === 0) return { text: written(pod, pod) };
  const owner = pod.metadata?.ownerReferences?.find(({ controller }) => controller);
  const template = owner && (await templateOf(owner, pod, client));
  if (template) {
    const note = `This pod is injected already, so this is the pod template of its ${owner.kind}, ${owner.name}.`;
    return { text: written(pod, template), note };
  }
  const [containers, initContainers] = [pod.spec?.containers, pod.spec?.initContainers].map((list) => {
    const kept = list?.filter(({ name }) => !added.has(name));
    return kept?.length ? kept : undefined;
  });
  const note =
    "This pod is injected already. Its sidecars are left out, but the volumes, mounts, variables and hooks that came with them remain.";
  return { text: written(pod, { ...pod, spec: { ...pod.spec, containers, initContainers } }), note };
}

/** A StatefulSet's template lacks the volumes of its claims, so those are taken from the pod. */
async function templateOf(
  owner: { kind: string; name: string },
  pod: Pod,
  client: KubeClient,
): Promise<Pod | undefined> {
  const group = own({ ReplicaSet: "apps", StatefulSet: "apps", DaemonSet: "apps", Job: "batch" }, owner.kind);
  if (!group) return undefined;
  const path = paths.workloads(group, `${owner.kind.toLowerCase()}s`)(pod.metadata?.namespace, owner.name);
  // The right to read a pod need not come with the right to read its owner.
  const workload = await client
    .get<{ spec: { template: Pod; volumeClaimTemplates?: KubeObject[] } }>(path)
    .catch(() => undefined);
  if (!workload) return undefined;
  const { template, volumeClaimTemplates = [] } = workload.spec;
  const claims = volumeClaimTemplates.map(({ metadata }) => metadata?.name);
  const volumes = (pod.spec?.volumes ?? []).filter(({ name }) => claims.includes(name));
  if (volumes.length === 0) return template;
  const others = (template.spec?.volumes ?? []).filter(({ name }) => !claims.includes(name));
  return { ...template, spec: { ...template.spec, volumes: [...others, ...volumes] } };
}

const leftOut: string[] = [
  ...[annotation.request, annotation.status, annotation.injected, annotation.agents, annotation.notInjected],
  "kubectl.kubernetes.io/last-applied-configuration",
];

function written(identity: Pod, { metadata, spec }: Pod): string {
  const { name, namespace } = identity.metadata ?? {};
  const kept = Object.entries(metadata?.annotations ?? {}).filter(([key]) => !leftOut.includes(key));
  const annotations = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  return writeDocument({
    apiVersion: "v1",
    kind: "Pod",
    metadata: { name, namespace, labels: metadata?.labels, annotations },
    spec: { ...spec, ephemeralContainers: undefined },
  });
}
