// Holds what the engine believes about Kubernetes against the API server and kubectl themselves.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "../../src/api/json.js";
import { readDocuments } from "../../src/yaml/read.js";
import { admit, catalogOf, namespace, pod, template } from "../injection/support.js";
import { root } from "../support/cli.js";
import { meanings } from "../yaml/meanings.js";
import { kubectl, tryKubectl } from "./support/kubectl.js";
import { TestNamespace } from "./support/namespace.js";
import { describeOnNode } from "./support/node.js";

describeOnNode("the table of a pod's fields", () => {
  it("is what tools/pod-fields.js makes of the test node's API", async () => {
    const input = await kubectl(["get", "--raw", "/openapi/v3/api/v1"]);
    const made = execFileSync(process.execPath, [join(root, "tools/pod-fields.js")], { input, encoding: "utf8" });
    expect(readFileSync(join(root, "src/api/pod/fields.ts"), "utf8")).toBe(made);
  });
});

it("reads YAML as kubectl does", async () => {
  const text = meanings
    .map(([yaml]) => `apiVersion: a.example/v1\nkind: A\nmetadata: {name: a}\nv: ${yaml}\n`)
    .join("---\n");
  const printed = await kubectl(["label", "--local", "-f", "-", "a=b", "-o", "json"], text);
  const values = readDocuments(printed.replaceAll("}\n{", "}\n---\n{")).map(({ v }) => stringify(v));
  expect(values).toEqual(meanings.map(([, json]) => json));
});

const levels = ["privileged", "baseline", "restricted"];
const labelsFor = (level) => ({ "pod-security.kubernetes.io/enforce": level });
const spaces = Object.fromEntries(levels.map((level) => [level, new TestNamespace("engine", labelsFor(level))]));
beforeAll(() => Promise.all(Object.values(spaces).map((space) => space.create())));
afterAll(() => Promise.all(Object.values(spaces).map((space) => space.remove())));

const confined = {
  runAsNonRoot: true,
  allowPrivilegeEscalation: false,
  capabilities: { drop: ["ALL"] },
  seccompProfile: { type: "RuntimeDefault" },
};
const plain = () => pod({ app: { securityContext: confined }, spec: { volumes: [{ name: "v" }] } });

/** Whether the engine injects the sidecar, and whether the API server takes a pod that has it. */
async function verdicts(sidecar, level) {
  const outcome = admit(
    plain(),
    catalogOf(template("t", JSON.stringify(sidecar))),
    namespace({ labels: labelsFor(level) }),
  );
  const { labels, containers = [], volumes = [], ...rest } = sidecar;
  const { spec, metadata, ...kind } = plain();
  const byHand = {
    ...kind,
    metadata: { ...metadata, labels },
    spec: { ...rest, containers: [...spec.containers, ...containers], volumes: [...spec.volumes, ...volumes] },
  };
  const sent = JSON.stringify(outcome.action === "inject" ? outcome.pod : byHand);
  const { status, stderr } = await tryKubectl(
    ["create", "-n", spaces[level].name, "--dry-run=server", "-f", "-"],
    sent,
  );
  return { engine: outcome.action === "inject", server: status === 0, said: [outcome.message, stderr] };
}

const container = (fields) => ({ containers: [{ name: "s", image: "x", ...fields }] });
const mount = (fields) => container({ volumeMounts: [{ name: "v", mountPath: "/v", ...fields }] });
const volume = (fields) => ({ volumes: [{ name: "w", ...fields }] });
const probe = (fields) => container({ livenessProbe: { tcpSocket: { port: 80 }, ...fields } });
const from = (valueFrom) => container({ env: [{ name: "A", valueFrom }] });

it.each(
  [
    container({}),
    container({ name: "Upper" }),
    container({ image: "x " }),
    container({ imagePullPolicy: "always" }),
    container({ restartPolicy: "always" }),
    container({ ports: [{ containerPort: 0 }] }),
    container({ ports: [{ containerPort: 80, name: "a-very-long-port-name" }] }),
    container({ ports: [{ containerPort: 80, name: "80" }] }),
    container({ ports: [{ containerPort: 80, name: "h2", protocol: "UDP" }] }),
    container({ env: [{ name: "1 odd.name" }] }),
    container({ env: [{ name: "A=" }] }),
    container({ envFrom: [{ prefix: "A" }] }),
    container({ envFrom: [{ secretRef: {} }] }),
    container({ envFrom: [{ configMapRef: { name: "Not_Valid" } }] }),
    from({}),
    from({ fieldRef: { fieldPath: "metadata.labels['a']" } }),
    from({ fieldRef: { fieldPath: "metadata.labels" } }),
    from({ resourceFieldRef: { resource: "limits.cpu" } }),
    from({ resourceFieldRef: { resource: "cpu" } }),
    from({ secretKeyRef: { name: "s", key: "a.b" } }),
    from({ secretKeyRef: { name: "s", key: "a/b" } }),
    from({ configMapKeyRef: { key: "a" } }),
    container({ resources: { limits: { cpu: 0.5, memory: "1e9" }, requests: { cpu: "500m" } } }),
    container({ resources: { limits: { memory: "1K" } } }),
    container({ resources: { limits: { memory: "1G" }, requests: { memory: "1Gi" } } }),
    container({ resources: { limits: { mem: "1G" } } }),
    container({ resources: { requests: { cpu: -1 } } }),
    container({ resources: { requests: { "a.example/gpu": 1 } } }),
    container({ resources: { limits: { "a.example/gpu": 1 } } }),
    container({ securityContext: { runAsUser: -1 } }),
    container({ securityContext: { privileged: true, allowPrivilegeEscalation: false } }),
    container({ securityContext: { seccompProfile: { type: "Localhost" } } }),
    container({ lifecycle: { preStop: {} } }),
    container({ lifecycle: { preStop: { sleep: { seconds: 5 } } } }),
    container({ lifecycle: { preStop: { sleep: { seconds: 500 } } } }),
    container({ volumeDevices: [{ name: "v", devicePath: "/dev/v" }] }),
    probe({}),
    probe({ successThreshold: 2 }),
    probe({ periodSeconds: -1 }),
    probe({ exec: { command: ["x"] } }),
    mount({}),
    mount({ name: "absent" }),
    mount({ subPath: "a/../b" }),
    mount({ subPath: "a..b" }),
    mount({ mountPropagation: "Bidirectional" }),
    { initContainers: [{ name: "i", image: "x", lifecycle: { preStop: { exec: { command: ["x"] } } } }] },
    volume({}),
    volume({ emptyDir: {}, hostPath: { path: "/a" } }),
    volume({ configMap: {} }),
    volume({ configMap: { name: "c", defaultMode: 644 } }),
    volume({ configMap: { name: "c", items: [{ key: "a", path: "/a" }] } }),
    volume({ configMap: { name: "c", items: [{ key: "a", path: "a/b", mode: 420 }] } }),
    volume({ hostPath: { path: "/a/../b" } }),
    { labels: { "a.example/b": "" } },
    { labels: { "a/b/c": "d" } },
    { hostAliases: [{ ip: "::1", hostnames: ["a.example"] }] },
    { hostAliases: [{ ip: "::1", hostnames: ["A_"] }] },
  ].map((sidecar) => [sidecar]),
)("agrees with the API server on %j", async (sidecar) => {
  const found = await verdicts(sidecar, "privileged");
  expect(found).toEqual({ ...found, engine: found.server });
});

const context = (fields) => container({ securityContext: { ...confined, ...fields } });

it.each(
  [
    context({}),
    container({}),
    container({ securityContext: { privileged: true } }),
    container({ securityContext: confined, ports: [{ containerPort: 80, hostPort: 80 }] }),
    container({ securityContext: confined, livenessProbe: { tcpSocket: { host: "localhost", port: 80 } } }),
    context({ capabilities: { drop: ["ALL"], add: ["NET_BIND_SERVICE"] } }),
    context({ capabilities: { drop: ["ALL"], add: ["KILL"] } }),
    context({ capabilities: { drop: ["ALL"], add: ["NET_ADMIN"] } }),
    context({ runAsUser: 0 }),
    context({ runAsNonRoot: undefined }),
    context({ seccompProfile: undefined }),
    context({ seccompProfile: { type: "Unconfined" } }),
    context({ appArmorProfile: { type: "Unconfined" } }),
    context({ seLinuxOptions: { type: "spc_t" } }),
    volume({ hostPath: { path: "/a" } }),
    volume({ nfs: { server: "localhost", path: "/a" } }),
    volume({ secret: { secretName: "s" } }),
  ].map((sidecar) => [sidecar]),
)("agrees with Pod Security admission on %j", async (sidecar) => {
  for (const level of ["baseline", "restricted"]) {
    const found = await verdicts(sidecar, level);
    expect({ level, ...found }).toEqual({ level, ...found, engine: found.server });
  }
});
