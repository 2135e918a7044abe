// A file has not been through the API server, so any of its fields may have no value.
import { applied } from "../../src/injection/applied.js";
import { lintConfigMap } from "../../src/injection/lint.js";
import { injectWorkload } from "../../src/injection/workload.js";
import { loadObjects } from "../../src/sources/files.js";
import { hasPod } from "../../src/sources/field-types.js";
import { YamlError } from "../../src/yaml/error.js";
import { catalogOf, config, copyOf, namespace, pod, settings, template } from "../injection/support.js";

const mounts = [{ name: "data", mountPath: "/srv", subPath: "a" }];
const resources = { requests: { cpu: "1" }, limits: { cpu: "2" } };
const sidecar = {
  containers: [{ name: "side", image: "side", command: ["chaosfs"], ports: [{ containerPort: 1, hostPort: 1 }] }],
  initContainers: [{ name: "first", image: "side", command: ["a"], args: ["a"], resources }],
  volumes: [{ name: "data", emptyDir: {} }],
  volumeMounts: mounts,
  env: [{ name: "A", value: "a" }],
  postStart: { app: { command: ["sh", "/srv/wait.sh"] } },
  hostAliases: [{ ip: "10.0.0.1", hostnames: ["a"] }],
  imagePullSecrets: [{ name: "a" }],
  labels: { a: "a" },
  annotations: { a: "a" },
  containerPatches: { app: { envFrom: [{ secretRef: { name: "a" } }], ports: [{ containerPort: 2 }] } },
};
const container = {
  command: ["chaosfs"],
  args: ["-original", "/srv", "-mountpoint", "mnt"],
  workingDir: "/",
  env: [{ name: "B", value: "b" }],
  envFrom: [{ secretRef: { name: "b" } }],
  ports: [{ name: "http", containerPort: 80, protocol: "TCP" }],
  volumeMounts: mounts,
  volumeDevices: [{ name: "disk", devicePath: "/dev/a" }],
  lifecycle: { postStart: { exec: { command: ["true"] } } },
  securityContext: { privileged: true },
  resources,
};
const { metadata, spec } = pod({
  asks: "c",
  args: { A: "a" },
  metadata: { labels: { app: "web" }, ownerReferences: [{ kind: "Job" }] },
  app: container,
  spec: {
    initContainers: [
      { ...container, name: "first", image: "side", command: ["a"], args: ["a"], ports: [], volumeDevices: [] },
    ],
    volumes: [{ name: "data", emptyDir: { medium: "Memory" } }],
    hostAliases: [{ ip: "10.0.0.1", hostnames: ["b"] }],
    imagePullSecrets: [{ name: "b" }],
    nodeSelector: { zone: "a" },
    os: { name: "linux" },
    resources: { limits: { cpu: "9" } },
    securityContext: { runAsNonRoot: true },
    terminationGracePeriodSeconds: 30,
  },
});
const selector = { labelSelectors: { app: "web" }, nodeSelectors: { zone: "a" } };
const objects = {
  template: template("t", JSON.stringify(sidecar)),
  config: config("c", { template: "t", selector }),
  namespace: {
    kind: "Namespace",
    ...namespace({ annotations: { "admission-webhook.chaos-mesh.org/init-request": "c" } }),
  },
  pod: { kind: "Pod", metadata, spec },
  statefulSet: {
    kind: "StatefulSet",
    metadata: { name: "web" },
    spec: { template: { metadata, spec }, volumeClaimTemplates: [{ metadata: { name: "claim" } }] },
  },
};

/** Only lines are read from it. */
const tree = { kind: "map", line: 1, entries: new Map() };
const catalog = catalogOf(objects.template, objects.config);

/** What `pillion lint` and `pillion inject` do with an object in a file. Gives what becomes of the pod. */
function use(value) {
  const object = { value, tree, path: [] };
  const own = value.kind === "ConfigMap" ? catalogOf(objects.template, objects.config) : catalog;
  const loaded = { catalog: own, namespaces: new Map(), configMaps: [], unread: [] };
  loadObjects(loaded, "a.yaml", [object]);
  for (const { configMap, origin } of loaded.configMaps) lintConfigMap(configMap, own, origin);
  const workload = hasPod(object) ? value : objects.pod;
  const outcome = injectWorkload(workload, loaded.namespaces.get("shop") ?? namespace(), own, settings);
  applied(workload, outcome.patch ?? []);
  return outcome.message ?? outcome.action;
}

function pathsIn(value) {
  if (typeof value !== "object") return [];
  return Object.entries(value).flatMap(([key, part]) => [[key], ...pathsIn(part).map((path) => [key, ...path])]);
}

it.each(Object.keys(objects))("uses or refuses a %s that has a null in any one place", (name) => {
  expect(use(objects[name])).toBe("inject");
  const crashes = pathsIn(objects[name]).flatMap((path) => {
    const object = copyOf(objects[name]);
    path.slice(0, -1).reduce((part, key) => part[key], object)[path.at(-1)] = null;
    try {
      use(object);
      return [];
    } catch (error) {
      return error instanceof YamlError ? [] : `${path.join(".")}: ${error.message}`;
    }
  });
  expect(crashes).toEqual([]);
});
