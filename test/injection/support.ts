import { readFileSync } from "node:fs";
import jsonPatch from "fast-json-patch";
import { Catalog } from "../../src/injection/catalog.js";
import { inject } from "../../src/injection/inject.js";
import { readDocuments } from "../../src/yaml/read.js";

export const request = "admission-webhook.chaos-mesh.org/request";
export const settings = { image: "pillion:test" };
export const rules = {
  templateNamespace: "pillion-system",
  templateLabels: { "app.kubernetes.io/component": "template" },
  configLabels: { "app.kubernetes.io/component": "webhook" },
};

export function template(name, text) {
  const metadata = { name, namespace: rules.templateNamespace, labels: rules.templateLabels };
  return { apiVersion: "v1", kind: "ConfigMap", metadata, data: { data: text } };
}

export function shippedTemplate(name) {
  const [{ data }] = readDocuments(readFileSync(new URL(`../../templates/${name}.yaml`, import.meta.url), "utf8"));
  return template(name, data.data);
}

/** `body` is the config's text, or its fields besides the name. */
export function config(name, body, namespace = "shop") {
  const text = typeof body === "string" ? body : JSON.stringify({ name, ...body });
  const metadata = { name, namespace, labels: rules.configLabels };
  return { apiVersion: "v1", kind: "ConfigMap", metadata, data: { [name]: text } };
}

export function catalogOf(...configMaps) {
  const catalog = new Catalog(rules);
  for (const configMap of configMaps) catalog.put(configMap);
  return catalog;
}

export function namespace({ name = "shop", labels = {}, annotations = {} } = {}) {
  return { metadata: { name, labels: { "admission-webhook": "enabled", ...labels }, annotations } };
}

/** A pod with one container, `app`, that asks for `asks`. */
export function pod({ asks = "t", args = {}, metadata = {}, spec = {}, app = {} } = {}) {
  const supplied = Object.entries(args).map(([name, value]) => [`args.pillion.dev/${name}`, value]);
  const annotations = { ...(asks && { [request]: asks }), ...Object.fromEntries(supplied), ...metadata.annotations };
  return {
    apiVersion: "v1",
    kind: "Pod",
    metadata: { name: "web", ...metadata, annotations },
    spec: { containers: [{ name: "app", image: "shop:1", ...app }], ...spec },
  };
}

export const copyOf = (value) => JSON.parse(JSON.stringify(value));

function frozen(value) {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** The outcome, and the pod as the API server would store it. The pod is frozen, since the engine must not change it. */
export function admit(subject, catalog, inNamespace = namespace(), overrides = {}) {
  const outcome = inject(frozen(subject), inNamespace, catalog, { ...settings, ...overrides });
  const patch = copyOf(outcome.patch ?? []);
  return { ...outcome, pod: jsonPatch.applyPatch(copyOf(subject), patch, true).newDocument };
}

/** Injects the template `text` into `pod(options)`. */
export function run(text, options = {}) {
  return admit(pod(options), catalogOf(template("t", text)));
}

/** The same, for a template that must work. Gives the pod. */
export function injected(text, options = {}) {
  const outcome = run(text, options);
  expect(outcome.message).toBeUndefined();
  return outcome.pod;
}

export const names = (list = []) => list.map(({ name }) => name);

export function container({ spec }, name) {
  return [...(spec.initContainers ?? []), ...spec.containers].find((candidate) => candidate.name === name);
}

export const dbArguments = { ContainerName: "app", VolumeName: "data", MountPath: "/srv", DataPath: "/srv/db" };
export const withVolume = {
  app: { volumeMounts: [{ name: "data", mountPath: "/srv" }] },
  spec: { volumes: [{ name: "data", persistentVolumeClaim: { claimName: "data" } }] },
};
