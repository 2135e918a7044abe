// What the test node cannot be made to show quickly. test/cluster/doctor.test.ts has the rest.
import { execFileSync } from "node:child_process";
import { diagnose } from "../../src/doctor/diagnose.js";
import { manifests } from "../../src/install/manifests.js";
import { KubeClient } from "../../src/kube/client.js";
import { paths } from "../../src/kube/paths.js";
import { commandLine } from "../../src/kube/commands.js";
import { findAccess } from "../../src/kube/kubeconfig.js";
import { issueAuthority, issueServing } from "../../src/pki/issue.js";
import { FakeApiServer, refuse } from "../support/api-server.js";

const day = 86_400_000;
const base64 = (text) => Buffer.from(text).toString("base64");
const secret = (data) => ({
  data: Object.fromEntries(Object.entries(data).map(([key, value]) => [key, base64(value)])),
});
const webhook = paths.deployments("home", "pillion-webhook");
const controller = paths.deployments("home", "pillion-controller");

let api, gitVersion, group;
beforeEach(async () => {
  api = await FakeApiServer.start();
  [gitVersion, group] = ["v1.33.1-eks", { resources: [] }];
  api.intercept = ({ path, method }, response) => {
    if (method === "POST") return refuse(response, 403);
    const body = { "/version": { gitVersion }, "/apis/chaos-mesh.org/v1alpha1": group }[path];
    return Boolean(body && response.end(JSON.stringify(body)));
  };
});
afterEach(() => api.close());

function install(settings = {}) {
  for (const object of manifests({
    namespace: "home",
    image: "pillion:0.1.0",
    replicas: 2,
    failurePolicy: "Ignore",
    ...settings,
  })) {
    const { apiVersion, kind, metadata } = object;
    const prefix = `${apiVersion === "v1" ? "/api" : "/apis"}/${apiVersion}${metadata.namespace ? "/namespaces/home" : ""}`;
    api.put(
      `${prefix}/${kind.toLowerCase().replace(/y$/, "ie")}s/${metadata.name}`,
      JSON.parse(JSON.stringify(object)),
    );
  }
}

function edit(path, change) {
  const object = api.get(path);
  change(object);
  api.put(path, object);
}
const ready = (path, readyReplicas = 2) => edit(path, (object) => (object.status = { readyReplicas }));

/** The findings of one check, each as a line. */
async function findings(name, choice = {}) {
  const rules = {
    templateNamespace: "pillion-system",
    templateLabels: { a: "template" },
    configLabels: { a: "config" },
  };
  const { findings } = await diagnose(new KubeClient({ ...findAccess({ kubeconfig: api.kubeconfig }), choice }), rules);
  expect(api.requests.filter(({ method, query }) => method !== "GET" && query.dryRun !== "All")).toEqual([]);
  expect(JSON.stringify(findings)).not.toMatch(/PRIVATE|LS0tLS/);
  const lines = findings.filter(({ check }) => check === name);
  return lines
    .map(({ result, message, fix }) => [result, message, fix?.text, fix?.command].filter(Boolean).join(" | "))
    .join("\n");
}

it("says that Pillion is not installed", async () => {
  expect(await findings("webhook")).toMatch(/^error .*not installed.*pillion manifests \| kubectl apply/);
});

it.each([
  ["v1.28.9", {}, /^warning .*no native sidecars.*chaosfs-sidecar/],
  ["v1.29.0-gke.1", {}, /^ok/],
  ["v1.29.0", { controller: true }, /^error .*admission policies.*1\.30/],
])("judges Kubernetes %s with %j", async (version, settings, says) => {
  gitVersion = version;
  install(settings);
  expect(await findings("kubernetes")).toMatch(says);
});

it.each([
  ["example.com:5000/pillion:v0.1.0@sha256:ab", /^ok/],
  ["pillion:0.0.9", /^warning .*install is 0\.0\.9/],
  ["example.com:5000/pillion", /^note .*names no release/],
])("compares the image %s with its own version", async (image, says) => {
  install({ image });
  expect(await findings("version")).toMatch(says);
});

describe("a certificate", () => {
  it.each([
    { what: "that is good", says: /^ok/ },
    {
      what: "for another name",
      host: "other.test",
      says: /^error .*DNS:other\.test, not for pillion-webhook\.home\.svc.*create secret tls own/,
    },
    { what: "that has expired", age: 91, says: /^error .*expired on/ },
    { what: "that was not renewed", age: 80, says: /^warning .*expires on/ },
    { what: "with another's key", isMismatched: true, says: /^error .*key does not match/ },
    {
      what: "whose CA cert-manager has not injected",
      isIssued: true,
      says: /^error .*is empty.*cainjector.*certificates\.cert-manager\.io\/own/,
    },
  ])("$what", async ({ host = "pillion-webhook.home.svc", age = 0, isMismatched, isIssued, says }) => {
    const validity = { now: Date.now() - age * day, days: 90 };
    const { cert, key, ca } = await issueServing([host], validity);
    install({ certSecret: "own", caBundle: isIssued ? undefined : base64(ca) });
    const stored = isMismatched ? (await issueAuthority("other", validity)).key : key;
    api.put(paths.secrets("home", "own"), secret({ "tls.crt": cert, "tls.key": stored }));
    expect(await findings("webhook-certificate")).toMatch(says);
  });
});

it("finds a damaged control CA, and a pod that names one that is gone", async () => {
  install({ controller: true });
  api.put(paths.secrets("home", "pillion-control-ca"), secret({ current: "a", "a.crt": "damaged" }));
  api.put(paths.pods("shop", "db"), {
    spec: { containers: [{ name: "agent", env: [{ name: "PILLION_CONTROL_CA", value: "old" }] }] },
  });
  expect(await findings("control-ca")).toMatch(/^error .*no whole current CA.*rollout restart/);
  expect(await findings("pod-cas")).toMatch(/^warning .*shop\/db/);
});

it("says why no replica is ready", async () => {
  install();
  const { metadata } = api.get(webhook).spec.template;
  const status = { containerStatuses: [{ state: { waiting: { reason: "ImagePullBackOff" } } }] };
  api.put(paths.pods("home", "one"), { metadata, status });
  expect(await findings("webhook")).toMatch(/^error .*0 of 2 .*ImagePullBackOff \| push or load the image/);
});

it("finds a leader that has stopped renewing", async () => {
  install({ controller: true });
  ready(controller);
  const spec = { holderIdentity: "one", leaseDurationSeconds: 1, renewTime: new Date().toISOString() };
  api.put(paths.leases("home", "pillion-controller"), { spec });
  expect(await findings("leader")).toMatch(/^error .*no replica renewed/);
});

it("finds an edit whose experiment is gone, and leaves one whose experiment is there", async () => {
  install({ controller: true });
  ready(controller);
  api.put(paths.leases("home", "pillion-controller"), { spec: { holderIdentity: "one", leaseDurationSeconds: 0.1 } });
  const { uid } = api.put(paths.chaos("podchaos")("shop", "down")).metadata;
  const marked = (key, value) => ({ metadata: { annotations: { [`pillion.dev/${key}`]: JSON.stringify(value) } } });
  api.put(paths.pods("shop", "held"), marked("pod-failure", { ids: [`PodChaos/shop/down/${uid}`] }));
  api.put(paths.pods("shop", "left"), marked("pod-failure", { ids: ["PodChaos/shop/down/earlier"] }));
  api.put(paths.services("shop", "web"), marked("hijack", { id: "ServiceHijack/shop/gone/1" }));
  expect(await findings("edits")).toMatch(/^error .*holds pod shop\/left, Service shop\/web \|.*pillion stop --all$/);
});

it.each([
  [{}, /^ok .*can run beside/],
  [{ controller: true }, /^error .*two controllers.*\| kubectl get timechaos\.chaos-mesh\.org --all-namespaces$/],
])("judges Chaos Mesh beside %j", async (settings, says) => {
  install(settings);
  group = { resources: [{ name: "timechaos" }] };
  const annotations = { "meta.helm.sh/release-name": "mesh" };
  api.put(paths.deployments("mesh", "chaos-controller-manager"), { metadata: { annotations } });
  expect(await findings("chaos-mesh")).toMatch(says);
});

it("releases a stuck object by its UID, and keeps the finalizers of others", async () => {
  const metadata = {
    uid: "u1",
    deletionTimestamp: "2020-01-01T00:00:00Z",
    finalizers: ["pillion.dev/recover", "a.test/b"],
  };
  api.put(paths.chaos("podchaos")("shop", "stuck"), { metadata });
  expect(await findings("finalizers")).toContain(`-p '{"metadata":{"uid":"u1","finalizers":["a.test/b"]}}'`);
});

it("finds the CRDs that Chaos Mesh has left", async () => {
  install({ controller: true });
  group = { resources: ["podchaos", "podchaos/status", "timechaos"].map((name) => ({ name })) };
  expect(await findings("chaos-mesh")).toMatch(/^warning .*kubectl delete crd timechaos\.chaos-mesh\.org$/);
});

describe("the command that applies the install again", () => {
  it("keeps its flags, grants no more, and aims at the same cluster", async () => {
    const settings = { failurePolicy: "Fail", onError: "deny", attach: false, tasks: false };
    install({ ...settings, controller: true, controllerArgs: ["--max-targets=5"] });
    api.delete(paths.services("home", "pillion-webhook"));
    expect(await findings("webhook-service", { context: "my lab" })).toContain(
      "pillion manifests --namespace=home --image=pillion:0.1.0 --replicas=2 --failure-policy=Fail --on-error=deny " +
        "--controller --controller-arg=--max-targets=5 --no-attach --no-tasks | kubectl --context 'my lab' apply -f -",
    );
  });

  it("is not given for an install of another release", async () => {
    install({ image: "pillion:9.0.0" });
    api.delete(paths.services("home", "pillion-webhook"));
    expect(await findings("webhook-service")).toMatch(/chart of 9\.0\.0, the install's release, or upgrade it$/);
  });

  it("is Helm's for a release", async () => {
    install();
    edit(webhook, ({ metadata }) => (metadata.annotations = { "meta.helm.sh/release-name": "chaos" }));
    api.delete(paths.mutatingWebhooks("pillion"));
    expect(await findings("webhook-configuration", { context: "lab" })).toMatch(
      /add --force-conflicts \| helm upgrade chaos \S+charts\/pillion -n home --reuse-values --kube-context lab$/,
    );
  });
});

it.each([
  ["the server could not find the requested resource", /^skipped \| no experiment was tried, .* no CRD for PodChaos$/],
  ['namespaces "home" not found', /^skipped .*namespaces "home" not found$/],
])("offers no second way to install where a dry-run experiment gets %j", async (message, says) => {
  install({ controller: true });
  const { intercept } = api;
  api.intercept = (request, response) =>
    request.path.endsWith("/podchaos") && request.method === "POST"
      ? refuse(response, 404, message)
      : intercept(request, response);
  expect(await findings("admission")).toMatch(says);
});

it("quotes each word of a command for a shell", () => {
  const words = ["it's", "$HOME `id`", "", "a;b", "*"];
  expect(execFileSync("sh", ["-c", commandLine("printf", "%s\\n", ...words)], { encoding: "utf8" })).toBe(
    `${words.join("\n")}\n`,
  );
});
