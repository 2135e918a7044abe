// ServiceHijack as a client pod sees it, and what is left after the controller dies at each step of one.
import { pino } from "pino";
import { Controller } from "../../src/controller/controller.js";
import { mockPod } from "../../src/faults/hijack/mock-pod.js";
import { faultKinds } from "../../src/faults/index.js";
import { serviceHijack } from "../../src/faults/service-hijack.js";
import { KubeClient } from "../../src/kube/client.js";
import { paths } from "../../src/kube/paths.js";
import { findAccess } from "../../src/kube/kubeconfig.js";
import { pause } from "./support/experiments.js";
import { usePillion } from "./support/install.js";
import { documents, kubectl, pillion, tryKubectl } from "./support/kubectl.js";
import { optedIn, TestNamespace } from "./support/namespace.js";
import { crashContainer, describeOnNode, eventually } from "./support/node.js";
import { container, pod } from "./support/objects.js";
import { pillionImage } from "./support/settings.js";

const flags = ["--election-timeout=10s", "--shutdown-delay=0s"].map((flag) => `--controller-arg=${flag}`);
const install = usePillion("--controller", "--replicas=1", ...flags);
const shop = new TestNamespace("hijack", optedIn);
const admin = new KubeClient(findAccess({}));
let asController: KubeClient;

const selector = { app: "web" };
function service(name: string, ports: object[] = [{ port: 80, targetPort: 80 }]) {
  return { apiVersion: "v1", kind: "Service", metadata: { name }, spec: { selector, ports } };
}

const payload = "$(PORT) ${x} 語";
function hijack(name: string, spec = {}) {
  const steps = { GET: [{ status: 200, payload }], BREW: [{ duration: 1, status: 200 }, { status: 799 }] };
  const plan = [{ resource: "/", steps }];
  const whole = { serviceName: name, plan, ...spec };
  return { apiVersion: "chaos-mesh.org/v1alpha1", kind: "ServiceHijack", metadata: { name }, spec: whole };
}

beforeAll(async () => {
  await shop.create();
  const serving = "mkdir /tmp/www; echo real >/tmp/www/index.html; trap exit TERM; httpd -f -p 80 -h /tmp/www & wait";
  const ports = [{ name: "site", containerPort: 80 }];
  await shop.apply(pod("web", undefined, { containers: [container("app", serving, { ports })] }), pod("client"));
  await Promise.all([shop.readyPod("app=web"), shop.readyPod("app=client")]);
  await kubectl(["label", "namespace", shop.name, "pod-security.kubernetes.io/enforce=restricted"]);
  const token = (await install.namespace.kubectl("create", "token", "pillion-controller")).trim();
  asController = new KubeClient({ ...findAccess({}), user: { name: "controller", token } });
});
afterEach(() => shop.kubectl("delete", "servicehijacks", "--all", "--timeout=2m"));
afterAll(() => shop.remove());

const serviceOf = (name: string) => admin.get(paths.services(shop.name, name));
const experimentPath = (name: string) => paths.chaos("servicehijacks")(shop.name, name);
const statusOf = async (name: string) => (await admin.get(experimentPath(name))).status;
const mocks = async () =>
  (await admin.list(paths.pods(shop.name), { query: { labelSelector: "pillion.dev/mock" } })).items;
const mockOf = async (name: string) => (await serviceOf(name)).spec.selector["pillion.dev/mock"];

async function call(name: string, method = "GET") {
  const { clusterIP } = (await serviceOf(name)).spec;
  return (await shop.exec("client", `printf '${method} / HTTP/1.0\\r\\n\\r\\n' | nc -w 2 ${clusterIP} 80`)).stdout;
}
const untilAnswer = (name: string, text: string, method = "GET") =>
  eventually(async () => expect(await call(name, method)).toContain(text));
const untilStatus = (name: string, status: object) =>
  eventually(async () => expect(await statusOf(name)).toMatchObject(status));

async function untilRestored(...names: string[]) {
  await eventually(async () => {
    for (const { spec, metadata } of await Promise.all(names.map(serviceOf))) {
      expect(spec.selector).toEqual(selector);
      expect(Object.keys(metadata.annotations ?? {}).filter((key) => key.startsWith("pillion"))).toEqual([]);
    }
    expect(await mocks()).toEqual([]);
  });
  await untilAnswer(names[0], "real");
}

it("answers from the plan, counts, keeps a second hijack waiting, and gives the Service back", async () => {
  const ports = [
    { name: "http", port: 80, targetPort: "site" },
    { name: "admin", port: 81 },
  ];
  await shop.apply(service("named", ports));
  const first = hijack("named", { serviceTargetPort: "site" });
  expect((await pillion(["plan", "-f", "-", "-n", shop.name], documents(first))).stdout).toContain("hit 1 target");
  await shop.apply(first);
  await untilAnswer("named", payload);
  await untilAnswer("named", "HTTP/1.1 799", "BREW");

  const plan = [{ resource: "/", steps: { GET: [{ status: 200, payload: "second" }] } }];
  await shop.apply(hijack("second", { serviceName: "named", serviceTargetPort: "http", plan }));
  await untilStatus("second", { state: "Waiting", problems: [{ reason: "Conflict" }] });
  await shop.kubectl("annotate", "servicehijack/named", `${pause}=true`);
  await untilStatus("named", { state: "Paused", warnings: [expect.stringContaining("admin (81)")] });
  expect((await statusOf("named")).hits).toBeGreaterThanOrEqual(2);
  await untilAnswer("named", "second");
  await shop.kubectl("delete", "servicehijack/second");
  await untilRestored("named");
});

it("serves the real pods while a lost mock is replaced, and gives way to kubectl apply", async () => {
  await shop.apply(service("applied"), hijack("applied"));
  await untilAnswer("applied", payload);
  await shop.kubectl("delete", "pod", await mockOf("applied"));
  await untilStatus("applied", { state: "Running", injectedCount: 2, warnings: [expect.stringMatching(/MockFailed/)] });
  await untilAnswer("applied", payload);

  await shop.apply(service("applied"));
  await untilStatus("applied", { injected: 0, problems: [{ reason: "SelectorChanged" }] });
  await untilAnswer("applied", "real");
  await shop.kubectl("delete", "servicehijack/applied");
  await untilRestored("applied");
});

it("restores a Service whose namespace opts out", async () => {
  await shop.apply(service("leaving"), hijack("leaving"));
  await untilStatus("leaving", { state: "Running" });
  await kubectl(["label", "namespace", shop.name, "admission-webhook-"]);
  await untilRestored("leaving").finally(() => kubectl(["label", "namespace", shop.name, "admission-webhook=enabled"]));
});

it("leaves no mock behind a Service that is deleted", async () => {
  await shop.apply(service("doomed"), hijack("doomed"));
  await untilStatus("doomed", { state: "Running" });
  await shop.kubectl("delete", "service/doomed");
  await untilStatus("doomed", { state: "Waiting", problems: [{ reason: "NoMatch" }] });
  await eventually(async () => expect(await mocks()).toEqual([]));
});

it("lets an author hijack only a Service that they may patch", async () => {
  await shop.kubectl("create", "role", "one", "--verb=patch", "--resource=services", "--resource-name=mine");
  await shop.kubectl("create", "rolebinding", "one", "--role=one", "--user=ada");
  await shop.kubectl("create", "rolebinding", "author", "--clusterrole=pillion-author", "--user=ada");
  const create = (name) =>
    tryKubectl(["-n", shop.name, "--as=ada", "create", "--dry-run=server", "-f", "-"], documents(hijack(name)));
  await eventually(async () => expect(await create("mine")).toMatchObject({ status: 0 }));
  expect((await create("theirs")).stderr).toContain("ada may not patch services/theirs");
});

describe("the controller's account", () => {
  const dryRun = { query: { dryRun: "All" } };
  beforeAll(() => shop.apply(service("guarded")));

  async function createMock(change = () => {}, namespace = shop.name) {
    const order = { name: "trial", image: pillionImage, port: { containerPort: 80 }, plan: [] };
    const mock = structuredClone(mockPod({ ...order, service: await serviceOf("guarded") }));
    change(mock.spec, mock.spec.containers[0], mock.metadata);
    return asController.create(paths.pods(namespace), mock, dryRun);
  }

  it("may create the mock, in a namespace that has opted in", async () => {
    expect(await createMock()).toMatchObject({ kind: "Pod" });
    await expect(createMock(undefined, install.namespace.name)).rejects.toThrow("only in a namespace labelled");
  });

  it.each([
    ["a token", (spec) => (spec.automountServiceAccountToken = true)],
    ["a Secret as a volume", (spec) => spec.volumes.push({ name: "s", secret: { secretName: "s" } })],
    ["a Secret as variables", (_, app) => (app.envFrom = [{ secretRef: { name: "s" } }])],
    [
      "a Secret as its port",
      (_, app) => (app.env[0] = { name: "PORT", valueFrom: { secretKeyRef: { name: "s", key: "k" } } }),
    ],
    ["another variable", (_, app) => app.env.push({ name: "NODE_OPTIONS", value: "" })],
    ["another image", (_, app) => (app.image = "other")],
    ["more arguments", (_, app) => (app.args = ["--help"])],
    [
      "a second container",
      (spec, app) => (spec.initContainers = [{ ...app, name: "more", readinessProbe: undefined }]),
    ],
    ["a probe that runs a command", (_, app) => (app.readinessProbe = { exec: { command: ["true"] } })],
    ["an application's label", (_, __, { labels }) => (labels.app = "web")],
  ])("may create no mock with %s", (_, change) =>
    expect(createMock(change)).rejects.toThrow("no pod but its own mock"),
  );

  const swapped = { app: null, "pillion.dev/mock": "m" };
  const saving = (text) => ({ annotations: { "pillion.dev/original-selector": text } });
  it.each([
    ["point it at other pods", { spec: { selector: { app: "other" } } }],
    ["swap its selector unsaved", { spec: { selector: swapped } }],
    ["save a selector that it never had", { metadata: saving("app=other"), spec: { selector: swapped } }],
    ["change its type", { spec: { type: "NodePort" } }],
    ["annotate it otherwise", { metadata: { annotations: { team: "x" } } }],
  ])("may not take a Service and %s", (_, change) =>
    expect(asController.patch(paths.services(shop.name, "guarded"), change, dryRun)).rejects.toThrow("may only swap"),
  );
});

describeOnNode("a crash", () => {
  it("of the controller leaves the hijack on, one of the mock keeps its clock, and stop --all ends it", async () => {
    await shop.apply(service("steady"), hijack("steady"));
    await untilAnswer("steady", "HTTP/1.1 799", "BREW");
    const [{ metadata }] = (await install.namespace.get("pods", "-l", "app.kubernetes.io/component=controller")).items;
    crashContainer(install.namespace.name, metadata.name, "controller");
    await install.stopController();
    try {
      crashContainer(shop.name, await mockOf("steady"), "mock");
      expect(await eventually(async () => /^HTTP\S+ (\d+)/.exec(await call("steady", "BREW"))[1])).toBe("799");
      const { stdout, status } = await pillion(["stop", "--all", "-o", "json"]);
      expect(JSON.parse(stdout).ended).toContainEqual({ service: `${shop.name}/steady`, id: expect.any(String) });
      expect(status).toBe(0);
      await untilRestored("steady");
    } finally {
      await install.startController(1);
    }
  });

  it("of the controller after any step leaves nothing behind, and a rerun works", async () => {
    // Each Service is named for the write after which the controller does no more for it. A stray loses its experiment.
    const steps = ["claim", "create", "clock", "swap", "restore", "delete", "release"];
    const names = [...steps, "stray"];
    await shop.apply(...names.map((name) => hijack(name)));
    await install.stopController();
    const { kind, dead } = dyingAfter((name) => steps.indexOf(name === "stray" ? "swap" : name) + 1);
    const limits = { maxDurationMs: 3_600_000, maxTargets: 10, leaseMs: 60_000 };
    const settings = { namespace: install.namespace.name, limits, electionTimeoutMs: 10_000, image: pillionImage };
    await shop.apply(...names.map((name) => service(name)));
    const kinds = faultKinds.map((each) => (each === serviceHijack ? kind : each));
    const controller = new Controller(asController, kinds, settings, pino({ enabled: false }));
    try {
      await Promise.all(steps.slice(4).map((name) => untilStatus(name, { state: "Running" })));
      await eventually(() => expect(dead.size).toBe(5));
      await shop.kubectl("delete", "servicehijacks", "--all", "--wait=false");
      await eventually(() => expect(dead.size).toBe(names.length));
    } finally {
      await controller.resign();
      controller.view.stop();
      await admin.patch(experimentPath("stray"), { metadata: { finalizers: null } });
      const left = await Promise.all(names.map(async (name) => ((await mockOf(name)) ? name : [])));
      await install.startController(1);
      expect(left.flat()).toEqual(["swap", "stray"]);
    }
    await untilRestored(...names);
    await eventually(async () => expect((await shop.get("servicehijacks")).items).toEqual([]));

    await shop.apply(...steps.map((name) => hijack(name)));
    for (const name of steps) await untilAnswer(name, payload);
  });
});

/** The real kind, whose work on a Service hangs for good once so many of its writes have landed. */
function dyingAfter(writesOf: (name: string) => number) {
  const [dead, written] = [new Set(), new Map()];
  const dying = (action: string) => (run, target, tools) => {
    const { name } = target.service.metadata;
    const write =
      (verb: string) =>
      async (...args) => {
        const answer = await tools.kube[verb](...args);
        written.set(name, (written.get(name) ?? 0) + 1);
        if (written.get(name) < writesOf(name)) return answer;
        dead.add(name);
        return new Promise(() => {});
      };
    const kube = {
      find: (path) => tools.kube.find(path),
      create: write("create"),
      patch: write("patch"),
      delete: write("delete"),
    };
    return serviceHijack[action](run, target, { ...tools, kube });
  };
  return { dead, kind: { ...serviceHijack, apply: dying("apply"), recover: dying("recover") } };
}
