import { LiveView } from "../../src/controller/common/view.js";
import { paths } from "../../src/kube/paths.js";
import { FakeApiServer } from "../support/api-server.js";
import { until, untilTrue } from "../support/until.js";

let api, view, told;
beforeEach(async () => {
  api = await FakeApiServer.start();
  told = [];
});
afterEach(async () => {
  view.stop();
  await api.close();
});

const optIn = (name) => api.put(paths.namespaces(name), { metadata: { labels: { "admission-webhook": "enabled" } } });
const optOut = (name) => api.put(paths.namespaces(name));
const namesIn = (namespace) => [...view.pods(namespace)].map(({ metadata }) => metadata.name);
const podLists = () => api.requests.filter(({ path, watch }) => path.endsWith("/pods") && !watch);

function start(client = api.client()) {
  view = new LiveView(client, () => {});
  view.listeners.add({ podChanged: ({ metadata }) => told.push(metadata.name), viewChanged: () => told.push("view") });
  return view.synced.then(() => (told = []));
}

/** Lists of pods wait until the function that this gives is called. */
function holdPodLists() {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  api.intercept = ({ path }) => path.endsWith("/pods") && held;
  return release;
}

it("reads the pods of namespaces that have opted in, and of no other", async () => {
  optIn("shop");
  optOut("bank");
  for (const namespace of ["shop", "bank"]) api.put(paths.pods(namespace, "db"));
  await start();
  expect([namesIn("shop"), namesIn("bank")]).toEqual([["db"], []]);
  expect(view.namespace("bank")).toBeDefined();
  expect(podLists().map(({ path }) => path)).toEqual([paths.pods("shop")]);
});

it("shows a namespace that has just opted in only together with its pods", async () => {
  api.put(paths.pods("shop", "db"));
  await start();
  const release = holdPodLists();
  optIn("shop");
  await untilTrue(() => podLists().length);
  expect(view.namespace("shop")).toBeUndefined();
  told = [];
  release();
  await view.settled(["shop"]);
  expect(namesIn("shop")).toEqual(["db"]);
  expect(view.namespace("shop")).toBeDefined();
  await until(() => expect(told).toEqual(["db", "view"]));
});

it("does not wait for the pods of a namespace that has opted out again", async () => {
  holdPodLists();
  optIn("shop");
  const synced = start();
  await untilTrue(() => podLists().length);
  optOut("shop");
  await synced;
  expect(view.counts()).toEqual({ namespaces: 0, pods: 0 });
});

it("tells of each pod of a namespace that opts out, and closes its watch", async () => {
  optIn("shop");
  api.put(paths.pods("shop", "db"));
  await start();
  await until(() => expect(api.watches.size).toBe(5));
  optOut("shop");
  await until(() => expect(told).toEqual(["db", "view"]));
  expect(view.pod("shop", "db")).toBeUndefined();
  await until(() => expect(api.watches.size).toBe(4));
});

it("wakes nobody for a change to a field that it does not keep", async () => {
  optIn("shop");
  api.put(paths.pods("shop", "db"), { status: { phase: "Running" } });
  api.put(paths.nodes("one"));
  await start();
  const pod = api.put(paths.pods("shop", "db"), { status: { phase: "Running", conditions: [{ type: "Ready" }] } });
  const node = api.put(paths.nodes("one"), { status: { images: [] } });
  await until(() => expect(view.pod("shop", "db").metadata).toMatchObject(pod.metadata));
  await until(() => expect(view.node("one").metadata.resourceVersion).toBe(node.metadata.resourceVersion));
  expect(told).toEqual([]);
});

it("keeps neither an application's variables nor copies of its pod", async () => {
  optIn("shop");
  const annotations = { "kubectl.kubernetes.io/last-applied-configuration": "bulk", team: "data" };
  const ca = { name: "PILLION_CONTROL_CA", value: "pem" };
  api.put(paths.pods("shop", "db"), {
    metadata: { annotations, managedFields: ["bulk"] },
    spec: { containers: [{ name: "app", args: ["bulk"], env: [{ name: "PASSWORD", value: "bulk" }, ca] }] },
  });
  await start();
  const pod = view.pod("shop", "db");
  expect(JSON.stringify(pod)).not.toContain("bulk");
  expect(pod).toMatchObject({ metadata: { annotations: { team: "data" } }, spec: { containers: [{ env: [ca] }] } });
});

it("lists a few of 200 namespaces at a time, and renews their streams less often", async () => {
  for (let n = 0; n < 200; n++) optIn(`team-${n}`);
  let [open, most] = [0, 0];
  api.intercept = async ({ watch }) => {
    if (watch) return;
    most = Math.max(most, ++open);
    await new Promise(setImmediate);
    open--;
  };
  await start(api.client().limitedTo({ width: 4 }));
  expect(most).toBeLessThanOrEqual(4);
  await until(() => expect(api.watches.size).toBe(204));
  const streams = [...api.watches.values()].filter(({ path }) => path.endsWith("/pods"));
  expect(streams.reduce((rate, { query }) => rate + 1 / query.timeoutSeconds, 0)).toBeLessThanOrEqual(5);
});
