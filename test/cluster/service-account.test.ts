// The client, the watch, Events and certificates against a real API server, with only the rights that the manifests
// grant. The replicas run in this process, so that a test can move their clock.
import { manifests } from "../../src/install/manifests.js";
import { connect, KubeClient } from "../../src/kube/client.js";
import { paths } from "../../src/kube/paths.js";
import { EventRecorder } from "../../src/kube/events.js";
import { findAccess } from "../../src/kube/kubeconfig.js";
import { watch } from "../../src/kube/watch.js";
import { manageControlCa } from "../../src/pki/control-ca.js";
import { certificatesIn, isTrusted } from "../../src/pki/pem.js";
import { day, decoded, Replicas } from "../pki/replicas.js";
import { documents, kubectl, tryKubectl } from "./support/kubectl.js";
import { TestNamespace } from "./support/namespace.js";
import { eventually } from "./support/node.js";
import { template } from "./support/objects.js";

const namespace = new TestNamespace("rights");
const { name } = namespace;
const admin = connect();
const printed = manifests({ namespace: name, image: "unused", replicas: 1, failurePolicy: "Ignore" });

// Under names of its own and selecting no namespace, this install can share a cluster with a running one.
const objects = structuredClone(printed).filter(({ kind }) => kind !== "Deployment");
for (const object of objects) {
  if (!object.metadata.namespace) object.metadata.name = name;
  if (object.kind === "ClusterRoleBinding") object.roleRef.name = name;
  if (object.kind === "ClusterRole") object.rules.at(-1).resourceNames = [name];
  for (const webhook of object.webhooks ?? []) webhook.namespaceSelector.matchLabels = { selects: "nothing" };
}
const configurations = documents(...objects.filter((object) => object.webhooks));

let client, replicas;
beforeAll(async () => {
  await kubectl(["apply", "-f", "-"], documents(...objects));
  const token = (await namespace.kubectl("create", "token", "pillion-webhook")).trim();
  client = new KubeClient({ ...findAccess({}), user: { name: "webhook", token } });
  await eventually(() => Promise.all([client.get(paths.namespaces(name)), client.find(servingSecret)]));
});
afterAll(() => kubectl(["delete", "-f", "-", "--ignore-not-found", "--wait=false"], documents(...objects)));

const servingSecret = paths.secrets(name, "pillion-webhook-tls");
const readConfigurations = () =>
  Promise.all([paths.mutatingWebhooks(name), paths.validatingWebhooks(name)].map((path) => admin.get(path)));
const bundles = async () =>
  (await readConfigurations()).map(({ webhooks }) => decoded(webhooks[0].clientConfig.caBundle));

describe("certificates", () => {
  beforeEach(async () => {
    await namespace.kubectl("delete", "secrets", "--all");
    await kubectl(["replace", "-f", "-"], configurations);
    replicas = new Replicas(() => client, { namespace: name, endpoint: { configuration: name } });
  });
  afterEach(() => replicas.stop());

  /** Waits until the replicas serve one certificate, other than `old`, that both configurations trust. */
  const agreed = (old = "none") =>
    eventually(async () => {
      const serving = replicas.serving();
      expect(serving).toEqual([expect.not.stringContaining(old)]);
      expect((await bundles()).map((bundle) => isTrusted(serving[0], bundle))).toEqual([true, true]);
      return serving[0];
    });

  it.each([0, 1, 2])("three replicas agree at once, and renew after replica %i dies", async (index) => {
    const generations = async () => (await readConfigurations()).map(({ metadata }) => metadata.generation);
    const before = await generations();
    await replicas.start(3);
    expect(replicas.serving()).toHaveLength(1);
    const old = await agreed();
    replicas.kill(index);
    replicas.aheadMs = 250 * day;
    await agreed(old);
    expect((await bundles()).map((bundle) => isTrusted(old, bundle))).toEqual([true, true]);
    replicas.aheadMs += day;
    await eventually(async () => expect((await bundles()).map((pem) => certificatesIn(pem).length)).toEqual([1, 1]));
    // The first CA, both CAs, the second CA: any further write would be a fight.
    expect(await generations()).toEqual(before.map((generation) => generation + 3));
    expect(replicas.errors).toEqual([]);
  });

  it("outlive kubectl apply, and come back after kubectl replace and a deleted Secret", async () => {
    await replicas.start(2, { timing: { checkMs: day } });
    const [cert, before] = [await agreed(), await bundles()];
    await kubectl(["apply", "-f", "-"], documents(...objects));
    expect(await bundles()).toEqual(before);
    await kubectl(["replace", "-f", "-"], configurations);
    await eventually(async () => expect(await bundles()).toEqual(before));
    await admin.delete(servingSecret);
    await agreed(cert);
    expect(replicas.errors).toEqual([]);
  });

  it("include one control CA, which returns when deleted and can be renewed as the guide says", async () => {
    const errors = [];
    const options = { namespace: name, onError: (error) => errors.push(error) };
    const sources = await Promise.all([1, 2, 3].map(() => manageControlCa(client, options)));
    try {
      const certs = new Set(sources.map((source) => source.current()));
      const path = paths.secrets(name, "pillion-control-ca");
      const { data } = await admin.get(path);
      await admin.delete(path);
      await eventually(async () => expect((await admin.get(path)).data).toEqual(data));
      await namespace.kubectl("patch", "secret", "pillion-control-ca", "-p", '{"data":{"current":null}}');
      await eventually(() => expect(certs).not.toContain(sources[0].current()));
      expect([certs.size, errors]).toEqual([1, []]);
    } finally {
      for (const source of sources) source.stop();
    }
  });
});

it("may touch no other Secret, and no pod", async () => {
  const secret = (name) => ({ apiVersion: "v1", kind: "Secret", metadata: { name } });
  const calls = await Promise.allSettled([
    client.create(paths.secrets(name), secret("other")),
    client.apply(paths.secrets(name, "other"), secret("other")),
    client.list(paths.secrets(name)),
    client.list(paths.pods(name)),
  ]);
  expect(calls.map((call) => call.reason?.status)).toEqual([403, 403, 403, 403]);
});

it("has pods that its namespace's restricted level admits", async () => {
  const { template } = printed.find(({ kind }) => kind === "Deployment").spec;
  const pod = JSON.stringify({ apiVersion: "v1", kind: "Pod", metadata: { name: "trial" }, spec: template.spec });
  const result = await tryKubectl(["-n", name, "create", "--dry-run=server", "-f", "-"], pod);
  expect(result).toMatchObject({ status: 0, stderr: "" });
});

it("follows ConfigMaps across streams that the server ends on time", async () => {
  const seen = [];
  const following = watch(client, {
    path: paths.configMaps(name),
    labelSelector: "app.kubernetes.io/component=template",
    put: ({ data }) => seen.push(data.data),
    remove: (_, removed) => seen.push(`no ${removed}`),
    onError: (error) => seen.push(error),
    onContact: (how) => seen.push(how),
    timing: { streamSeconds: 3 },
  });
  try {
    await eventually(() => expect(seen).toContain("watch"));
    await namespace.apply(template("followed", "語"));
    await namespace.kubectl("label", "configmap", "followed", "app.kubernetes.io/component-");
    await eventually(() => expect(seen.filter((what) => what !== "watch")).toEqual(["list", "語", "no followed"]));
  } finally {
    following.stop();
  }
});

it("records Events that kubectl shows, whatever the name and however long the message", async () => {
  const errors = [];
  const recorder = new EventRecorder(client, { component: "pillion-webhook", onError: (error) => errors.push(error) });
  const { metadata } = await admin.create(paths.configMaps(name), { metadata: { name: "a".repeat(253) } });
  const object = { apiVersion: "v1", kind: "ConfigMap", namespace: name, name: metadata.name, uid: metadata.uid };
  const warning = { type: "Warning", reason: "Trial", message: "line 3 is wrong" };
  for (let count = 0; count < 3; count++) recorder.record({ ...warning, object });
  const unnamed = { apiVersion: "v1", kind: "Pod", namespace: name, name: "web-" };
  recorder.record({ ...warning, object: unnamed, message: "語".repeat(5000) });
  await recorder.flush();
  expect(errors).toEqual([]);
  expect(await namespace.kubectl("describe", "configmap", metadata.name)).toMatch(/Trial .*x3 .*line 3 is wrong/);
  expect(await namespace.kubectl("events")).toContain("語語語...");
});
