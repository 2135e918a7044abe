// What a real cluster will not do on demand. test/cluster/hijack.test.ts has the rest.
import jsonPatch from "fast-json-patch";
import { check } from "../../src/api/schema.js";
import { serviceHijack } from "../../src/faults/service-hijack.js";
import { ApiError } from "../../src/kube/errors.js";
import { Selectors } from "../../src/selection/selectors.js";
import { wholeService } from "../../src/selection/common/target.js";
import { viewOf } from "../../src/selection/view.js";

const plan = [{ resource: "/", steps: { GET: [{ status: 500 }] } }];
const selector = { app: "web", "example.com/tier": "" };
const id = "ServiceHijack/shop/outage/1";
const ready = { conditions: [{ type: "Ready", status: "True" }] };
const crash = new Error("crash");

/** One Service, and at most one mock, which is ready as soon as it is made. */
class Cluster {
  service;
  mock;
  mockStatus: object = ready;
  writesLeft = Infinity;
  refusal;
  isReachable = true;

  constructor(
    serviceSpec = {},
    readonly spec = {},
  ) {
    const metadata = { namespace: "shop", name: "web", uid: "s", resourceVersion: "1" };
    this.service = { metadata, spec: { selector, ports: [{ port: 80, targetPort: 8080 }], ...serviceSpec } };
  }

  get leadsToMock() {
    return "pillion.dev/mock" in this.service.spec.selector;
  }

  get marks() {
    return Object.keys(this.service.metadata.annotations ?? {});
  }

  #write(change) {
    change();
    // No write of ours may leave the Service leading nowhere.
    if (this.leadsToMock) expect(this.mock).toBeDefined();
    if (--this.writesLeft === 0) throw crash;
    return structuredClone(this.service);
  }

  tools = {
    kube: {
      find: async (path) =>
        structuredClone([this.mock, this.service].find((object) => path.endsWith(`/${object?.metadata.name}`))),
      create: async (_, pod) => {
        if (this.refusal) throw this.refusal;
        this.#write(() => (this.mock = { ...pod, status: this.mockStatus }));
      },
      patch: async (path, patch) =>
        this.#write(() => {
          if (path.includes("/pods/")) Object.assign(this.mock.metadata.annotations, patch.metadata.annotations);
          else this.service = jsonPatch.applyPatch(this.service, patch, true, false).newDocument;
        }),
      delete: async () => this.#write(() => (this.mock = undefined)),
    },
    mocks: {
      image: "pillion",
      ask: async () =>
        this.isReachable ? { epoch: "e", hits: 3, unplanned: 0 } : Promise.reject(new Error("cut off")),
    },
  };

  apply = (as = id) =>
    serviceHijack.apply({ id: as, spec: { plan, ...this.spec } }, wholeService(this.service), this.tools);
  recover = (as = id) => serviceHijack.recover({ id: as }, wholeService(this.service), this.tools);
  hijack = () => this.apply().then(() => this.apply());
}

const expectUntouched = ({ service, mock, marks }: Cluster) =>
  expect([service.spec.selector, mock, marks]).toEqual([selector, undefined, []]);

describe.each([1, 2, 3, 4, 5, 6, 7])("after a crash that follows write %i", (writes) => {
  async function crashed() {
    const cluster = new Cluster();
    cluster.writesLeft = writes;
    await expect(cluster.hijack().then(() => cluster.recover())).rejects.toBe(crash);
    return cluster;
  }

  it("the Service names the experiment for as long as anything is left, and a recovery removes it all", async () => {
    const cluster = await crashed();
    expect(serviceHijack.idsOn(cluster.service)).toEqual(writes < 7 ? [id] : []);
    await cluster.recover();
    expectUntouched(cluster);
  });

  it("the next leader can carry the hijack on", async () => {
    const cluster = await crashed();
    expect(await cluster.hijack()).toEqual({ hits: 3, epoch: "e", warnings: [], againInMs: 1000 });
    expect(cluster.leadsToMock).toBe(true);
    expect(await cluster.recover()).toMatchObject({ hits: 3 });
    expectUntouched(cluster);
  });
});

const two = [
  { name: "http", port: 80, targetPort: "site" },
  { name: "admin", port: 81, targetPort: 80 },
];
const dns = ["UDP", "TCP"].map((protocol) => ({ name: protocol.toLowerCase(), port: 53, protocol }));

it.each([
  ["site", two, { name: "site", containerPort: 80 }, []],
  ["http", two, { name: "site", containerPort: 80 }, []],
  [80, two, { containerPort: 80 }, ["http (80)"]],
  ["81", two, { containerPort: 80 }, ["http (80)"]],
  [53, dns, { containerPort: 53 }, ["udp (53)"]],
])("finds the port %j, and names those that go dark", async (serviceTargetPort, ports, port, dark) => {
  const cluster = new Cluster({ ports }, { serviceTargetPort });
  expect((await cluster.hijack()).warnings).toEqual(dark.map((text) => expect.stringContaining(text)));
  expect(cluster.mock.spec.containers[0].ports).toEqual([port]);
});

it.each([
  [{ type: "ExternalName" }, undefined, "ExternalName"],
  [{ selector: undefined }, undefined, "no selector"],
  [{ ports: dns }, "udp", "carries UDP"],
  [{ ports: two }, undefined, "several ports; set serviceTargetPort to one of http (80), admin (81)"],
  [{}, 9090, "no port 9090"],
])("refuses a Service with %j and port %j, and writes nothing", async (spec, serviceTargetPort, message) => {
  const cluster = new Cluster(spec, { serviceTargetPort });
  await expect(cluster.apply()).rejects.toMatchObject({
    reason: "UnsuitableService",
    message: expect.stringContaining(message),
  });
  expect([cluster.marks, cluster.mock]).toEqual([[], undefined]);
});

it("lets a second hijack neither take the Service nor give it back", async () => {
  const cluster = new Cluster();
  await cluster.hijack();
  const before = structuredClone(cluster.service);
  await expect(cluster.apply("other")).rejects.toThrow("hijacked by shop/outage");
  await cluster.recover("other");
  expect(cluster.service).toEqual(before);
});

const waiting = (reason) => ({ containerStatuses: [{ state: { waiting: { reason } } }] });
it.each([
  [{ mockStatus: waiting("ImagePullBackOff") }, "MockFailed", "ImagePullBackOff"],
  [
    { mockStatus: { conditions: [{ type: "PodScheduled", status: "False", reason: "Unschedulable" }] } },
    "MockFailed",
    "Unschedulable",
  ],
  [{ mockStatus: { phase: "Failed", reason: "Evicted" } }, "MockFailed", "Evicted"],
  [{ mockStatus: { phase: "Succeeded" } }, "MockFailed", "(it has ended)"],
  [{ refusal: new ApiError(403, "exceeded quota") }, "ApiRefused", "quota"],
  [{ isReachable: false }, "MockUnreachable", "NetworkPolicy"],
])("does not swap, and says why, given %j", async (trouble, reason, message) => {
  const cluster = Object.assign(new Cluster(), trouble);
  expect(await cluster.hijack()).toMatchObject({
    isPending: true,
    problem: { reason, message: expect.stringContaining(message) },
  });
  expect(cluster.leadsToMock).toBe(false);
  await cluster.recover();
  expectUntouched(cluster);
});

it.each([
  ["crashes", (cluster) => (cluster.mock.status = waiting("CrashLoopBackOff"))],
  ["is deleted", (cluster) => (cluster.mock = undefined)],
  ["is left on an old port", (cluster) => (cluster.service.spec.ports[0].targetPort = 9090)],
])("gives the Service back when its mock %s, and goes on with another on the same clock", async (_, harm) => {
  const cluster = new Cluster();
  await cluster.hijack();
  const { annotations } = cluster.mock.metadata;
  harm(cluster);
  expect(await cluster.apply()).toMatchObject({ isPending: true, problem: { reason: "MockFailed" } });
  expect(cluster.service.spec.selector).toEqual(selector);
  cluster.mock = undefined;
  await cluster.apply();
  expect(cluster.mock.metadata.annotations).toEqual(annotations);
  await cluster.apply();
  expect(cluster.leadsToMock).toBe(true);
});

describe("a resume while the mock from before the pause is terminating", () => {
  async function resumed(status, secondsPastGrace) {
    const cluster = new Cluster();
    await cluster.hijack();
    const { mock } = cluster;
    await cluster.recover();
    const ago = (seconds) => new Date(Date.now() - seconds * 1000).toISOString();
    const times = { creationTimestamp: ago(600), deletionTimestamp: ago(secondsPastGrace) };
    cluster.mock = { ...mock, metadata: { ...mock.metadata, ...times }, status };
    return cluster;
  }

  it.each([ready, { containerStatuses: [{ state: { terminated: { reason: "Completed" } } }] }, { phase: "Succeeded" }])(
    "waits with no problem while it has %j, then goes on with a new one",
    async (status) => {
      const cluster = await resumed(status, -3);
      expect(await cluster.hijack()).toEqual({ isPending: true, againInMs: 250 });
      expect(cluster.leadsToMock).toBe(false);
      cluster.mock = undefined;
      await cluster.hijack();
      expect(cluster.leadsToMock).toBe(true);
    },
  );

  it("tells of one that does not go", async () => {
    const { problem } = await (await resumed(ready, 60)).apply();
    expect(problem).toMatchObject({ reason: "MockFailed", message: expect.stringContaining("still terminating") });
  });
});

const theirs = { app: "next" };
describe.each([
  ["sets it", (service) => (service.spec.selector = theirs)],
  ["merges into it", (service) => Object.assign(service.spec.selector, theirs)],
  [
    "replaces the Service",
    (service) => delete Object.assign(service, { spec: { selector: theirs } }).metadata.annotations,
  ],
])("the selector of someone who %s", (_, change) => {
  it("is kept, told and never swapped again", async () => {
    const cluster = new Cluster();
    await cluster.hijack();
    change(cluster.service);
    expect(await cluster.hijack()).toMatchObject({ isPending: true, problem: { reason: "SelectorChanged" } });
    expect([cluster.service.spec.selector, cluster.mock]).toEqual([theirs, undefined]);
  });

  it("is kept by a recovery that comes first", async () => {
    const cluster = new Cluster();
    await cluster.hijack();
    change(cluster.service);
    await cluster.recover();
    expect([cluster.service.spec.selector, cluster.mock, cluster.marks]).toEqual([theirs, undefined, []]);
  });
});

it("keeps the mock, and asks for help, when the saved selector has been removed", async () => {
  const cluster = new Cluster();
  await cluster.hijack();
  delete cluster.service.metadata.annotations;
  await expect(cluster.recover()).rejects.toThrow("kubectl set selector");
  expect(cluster.mock).toBeDefined();
});

it("selects no mock as a pod to hit, and suggests the Service that was meant", async () => {
  const cluster = new Cluster();
  await cluster.hijack();
  const namespaces = [{ metadata: { name: "shop", labels: { "admission-webhook": "enabled" } } }];
  const pods = [{ metadata: { ...cluster.mock.metadata, namespace: "shop" }, status: { phase: "Running" } }];
  const selectors = new Selectors(viewOf({ namespaces, pods, services: [cluster.service] }), { ownNamespace: "ours" });
  const select = (spec) => selectors.targetsOf({ spec, type: "pod", namespace: "shop", seed: "", held: new Set() });
  expect((await select({ mode: "all", selector: {} })).passedOver()).toMatchObject([{ reason: "MockPod" }]);
  expect((await select({ serviceName: "webb" })).problem.message).toMatch(/no Service shop\/webb; did you mean.*web/);
});

describe("a spec", () => {
  const checked = (fields) => check(serviceHijack.spec, { serviceName: "web", plan, ...fields }, "spec");
  const answering = (...GET) => [{ resource: "/", steps: { GET } }];

  it("takes krkn's seconds for its duration, and is warned of a step that comes too late", () => {
    const { value } = checked({ chaosDuration: 30, plan: answering({ duration: 30, status: 500 }, { status: 200 }) });
    expect(value.duration).toBe("30.000s");
    expect(serviceHijack.doubts(value)).toMatchObject([{ path: ["plan", 0, "steps", "GET", 1] }]);
  });

  it.each([
    [{ image: "mine" }, "spec.image"],
    [{ mode: "one" }, "spec.mode"],
    [{ chaosDuration: 1, duration: "1s" }, "spec.chaosDuration"],
    [{ chaosDuration: "long" }, "spec.chaosDuration"],
    [{ serviceName: "a/b" }, "spec.serviceName"],
    [{ serviceTargetPort: 65536 }, "spec.serviceTargetPort"],
    [{ plan: answering({ status: 200, payload: "語".repeat(70_000) }) }, "spec.plan"],
  ])("is refused by its field, case %#", (fields, field) => {
    expect(checked(fields).problems).toMatchObject([{ field }]);
  });
});
