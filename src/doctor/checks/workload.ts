import type { EndpointSlice, Pod, Service } from "../../api/kubernetes.js";
import { formatLabels, holdsAll } from "../../api/labels.js";
import type { Component } from "../../install/settings.js";
import { paths } from "../../kube/paths.js";
import { error, ok, warning, type Fix, type Observation } from "../common/finding.js";
import type { Deployment, Installation } from "../common/installation.js";
import { reinstall } from "../common/reinstall.js";

export async function checkDeployment(install: Installation, component: Component): Promise<Observation[]> {
  const { namespace, commands } = install;
  const title = `Deployment ${namespace}/${component.name}`;
  const deployment = await install.deployment(component);
  if (!deployment) return [error(`${title} is missing`, await reinstall(install))];
  const [wanted, ready] = [deployment.spec.replicas ?? 1, deployment.status?.readyReplicas ?? 0];
  if (wanted === 0) {
    const command = commands.kubectl("-n", namespace, "scale", `deployment/${component.name}`, "--replicas=2");
    return [error(`${title} is scaled to 0`, { text: "scale it up", command })];
  }
  const count = `${title} has ${ready} of ${wanted} replicas ready`;
  const isStuck = deployment.status?.conditions?.some(({ reason }) => reason === "ProgressDeadlineExceeded");
  if (ready >= wanted && !isStuck) return [ok(count)];
  const { why, fix } = await whyNotReady(install, component, deployment);
  return [(ready === 0 ? error : warning)(`${count}${isStuck ? ", and its rollout is stuck" : ""}: ${why}`, fix)];
}

async function whyNotReady(
  install: Installation,
  component: Component,
  deployment: Deployment,
): Promise<{ why: string; fix: Fix }> {
  const { client, namespace, commands } = install;
  const { name, labels } = component;
  const labelSelector = formatLabels(labels);
  const look = (text: string, ...words: string[]): Fix => ({
    text,
    command: commands.kubectl("-n", namespace, ...words),
  });
  const refusal = deployment.status?.conditions?.find(({ type }) => type === "ReplicaFailure")?.message;
  if (refusal) return { why: refusal, fix: look("lift what refuses its pods", "describe", `deployment/${name}`) };
  const { items } = await client.list<Pod>(paths.pods(namespace), { query: { labelSelector } });
  const unplaced = items
    .flatMap(({ status }) => status?.conditions ?? [])
    .find(({ reason }) => reason === "Unschedulable");
  const describe = ["describe", "pods", "-l", labelSelector];
  if (unplaced) return { why: unplaced.message ?? "no node fits", fix: look("make room on a Linux node", ...describe) };
  const waiting = items
    .flatMap(({ status }) => status?.containerStatuses ?? [])
    .flatMap(({ state }) => state?.waiting ?? []);
  const { reason, message } = waiting[0] ?? {};
  const why = [reason, message].filter(Boolean).join(": ") || "its pods do not answer as ready";
  if (reason?.includes("Image")) {
    return {
      why,
      fix: look("push or load the image where the nodes can get it, or install with another", ...describe),
    };
  }
  if (reason && reason !== "CrashLoopBackOff") return { why, fix: look("see what its pods wait for", ...describe) };
  return { why, fix: { text: "read what its pods say", command: install.logsCommand(component) } };
}

export async function checkService(install: Installation, component: Component): Promise<Observation[]> {
  const { client, namespace, commands } = install;
  const title = `Service ${namespace}/${component.name}`;
  const service = await install.read<Service>(paths.services(namespace, component.name));
  if (!service) return [error(`${title} is missing`, await reinstall(install))];
  const query = { labelSelector: `kubernetes.io/service-name=${component.name}` };
  const { items } = await client.list<EndpointSlice>(paths.endpointSlices(namespace), { query });
  const ready = items
    .flatMap(({ endpoints }) => endpoints ?? [])
    .filter(({ conditions }) => conditions?.ready !== false);
  if (ready.length > 0) return [ok(`${title} has a ready endpoint`)];
  const labels = (await install.deployment(component))?.spec.template.metadata?.labels ?? component.labels;
  const selector = service.spec?.selector;
  if (selector && holdsAll(labels, selector)) {
    return [error(`${title} has no ready endpoint`, { text: `get the pods of Deployment ${component.name} ready` })];
  }
  const patch = JSON.stringify([{ op: "add", path: "/spec/selector", value: component.labels }]);
  const command = commands.kubectl("-n", namespace, "patch", `service/${component.name}`, "--type=json", "-p", patch);
  return [error(`${title} does not select Pillion's pods`, { text: "put its selector back", command })];
}
