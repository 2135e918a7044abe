// Small Kubernetes objects for tests.
import { busyboxImage } from "./settings.js";

export const requestAnnotation = "admission-webhook.chaos-mesh.org/request";

/** Keeps a shell alive until it is told to end. */
export const idle = "trap exit TERM; while true; do sleep 86400 & wait; done";

export function container(name: string, script = idle, fields = {}) {
  return { name, image: busyboxImage, command: ["sh", "-c", script], ...fields };
}

/** What a Pod and a workload's template have in common. Its label `app` is its name. */
export function podTemplate(name: string, request?: string, spec = {}) {
  return {
    metadata: { labels: { app: name }, annotations: request ? { [requestAnnotation]: request } : {} },
    spec: { containers: [container("app")], ...spec },
  };
}

export function pod(name: string, request?: string, spec = {}) {
  const template = podTemplate(name, request, spec);
  return { apiVersion: "v1", kind: "Pod", ...template, metadata: { name, ...template.metadata } };
}

/** A pod that is admitted and stored like any other, but never started. */
export function unscheduledPod(name: string, request?: string, spec = {}) {
  return pod(name, request, { schedulerName: "nobody", ...spec });
}

export function deployment(name: string, request?: string, spec = {}) {
  return {
    apiVersion: "apps/v1",
    kind: "Deployment",
    metadata: { name },
    spec: { selector: { matchLabels: { app: name } }, template: podTemplate(name, request, spec) },
  };
}

function configMap(name: string, component: string, data: object) {
  return {
    apiVersion: "v1",
    kind: "ConfigMap",
    metadata: { name, labels: { "app.kubernetes.io/component": component } },
    data,
  };
}

export const template = (name: string, text: string) => configMap(name, "template", { data: text });

export function injectionConfig(name: string, template: string, args = {}) {
  return configMap(name, "webhook", { [name]: JSON.stringify({ name, template, arguments: args }) });
}
