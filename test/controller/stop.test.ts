import { annotation } from "../../src/api/names.js";
import { Channel } from "../../src/client/channel.js";
import { connect } from "../../src/client/connect.js";
import { stopAll } from "../../src/controller/stop/stop.js";
import { faultKinds } from "../../src/faults/index.js";
import { paths } from "../../src/kube/paths.js";
import { closedAddress, closing, startAgent } from "../support/agent.js";
import { FakeApiServer, refuse } from "../support/api-server.js";
import { until } from "../support/until.js";

const experimentPath = (name) => paths.chaos("iochaos")("shop", name);
const leasePath = paths.leases("elsewhere", "pillion-controller");

let api;
beforeEach(async () => (api = await FakeApiServer.start()));
afterEach(() => api.close());

function putPod(name, address, state: object = { running: {} }) {
  const agents = JSON.stringify([{ container: "chaosfs", port: Number(address.split(":")[1]) }]);
  const status = { initContainerStatuses: [{ name: "chaosfs", state }] };
  api.put(paths.pods("shop", name), { metadata: { annotations: { [annotation.agents]: agents } }, status });
}

/** A pod whose agent holds the fault `held`. */
async function faultyPod(name) {
  const { address, driver } = await startAgent();
  const agent = closing(await connect({ address }));
  const apply = () => agent.apply({ id: "held", io: { errno: "EIO" } });
  await apply();
  putPod(name, address);
  return { apply, faults: () => [...driver.rules.keys()] };
}

const putExperiment = (name, state = "Running", annotations = {}) =>
  api.put(experimentPath(name), { metadata: { annotations }, status: { state, leaseMs: 45_000 } });
const putLease = (leaseDurationSeconds) => api.put(leasePath, { spec: { holderIdentity: "x", leaseDurationSeconds } });
const answer = (name) =>
  api.put(experimentPath(name), {
    ...api.get(experimentPath(name)),
    status: { state: "Paused", experiment: { desiredPhase: "Stop" } },
  });

function stop(options = {}) {
  const client = api.client();
  const at = (_, { port }) => closing(new Channel({ address: `127.0.0.1:${port}`, place: "here", remedy: "look" }));
  return stopAll({ client, kinds: faultKinds, tools: { kube: client, agents: { at } }, timeoutMs: 30_000, ...options });
}

it("ends faults in agents when there are no CRDs", async () => {
  const db = await faultyPod("db");
  api.intercept = ({ path }, response) => path.includes("chaos-mesh.org") && refuse(response, 404);
  const ended = [{ pod: "shop/db", id: "held" }];
  expect(await stop()).toEqual({ paused: [], ended, confirmedPods: 1, unconfirmed: [] });
  expect(db.faults()).toEqual([]);
});

it("pauses what makes experiments, and also the run that a Schedule made before it saw the pause", async () => {
  const schedulePath = paths.chaos("schedules")("shop", "nightly");
  putLease(3600);
  api.put(schedulePath, { status: { state: "Waiting" } });
  api.put(paths.chaos("workflows")("shop", "drill"), { status: { state: "Recovering" } });
  api.put(paths.chaos("statuschecks")("shop", "health"), { status: { state: "Running" } });
  const stopping = stop();
  await until(() => expect(api.requests.filter(({ path }) => path.endsWith("/helloworldchaos"))).not.toEqual([]));
  putExperiment("late");
  api.put(schedulePath, { ...api.get(schedulePath), status: { state: "Paused" } });
  await until(() => expect(api.get(experimentPath("late")).metadata.annotations[annotation.pause]).toBe("true"));
  answer("late");
  const { paused, unconfirmed } = await stopping;
  expect([paused.map(({ name }) => name), unconfirmed]).toEqual([["nightly", "drill", "late"], []]);
});

it("names only the experiments that it paused itself", async () => {
  putExperiment("running");
  putExperiment("over", "Finished");
  putExperiment("resting", "Paused", { [annotation.pause]: "true" });
  expect((await stop()).paused).toEqual([{ kind: "IOChaos", namespace: "shop", name: "running" }]);
  expect(api.get(experimentPath("running")).metadata.annotations).toEqual({ [annotation.pause]: "true" });
  expect(api.get(experimentPath("over")).metadata.annotations).toEqual({});
});

it("goes on past an experiment that it may not pause and an agent that does not answer", async () => {
  putExperiment("locked");
  putPod("mute", await closedAddress());
  const db = await faultyPod("db");
  api.intercept = ({ method }, response) => method === "PATCH" && refuse(response, 403);
  expect((await stop()).unconfirmed).toEqual([
    { subject: "IOChaos shop/locked", why: expect.stringContaining("403"), ends: expect.stringContaining("duration") },
    { subject: "pod shop/mute", why: expect.stringContaining("nothing listens"), ends: expect.stringMatching(/45s/) },
  ]);
  expect(db.faults()).toEqual([]);
});

it("has no doubt about a sidecar that is not running, or a pod that goes meanwhile", async () => {
  putPod("waiting", await closedAddress(), { waiting: {} });
  putPod("going", await closedAddress());
  api.intercept = ({ path }, response) => path.endsWith("/going") && refuse(response, 404);
  expect((await stop()).unconfirmed).toEqual([]);
});

it("does not take pods that it may not list for none", async () => {
  api.intercept = ({ path }, response) => path === paths.pods() && refuse(response, 403);
  expect((await stop()).unconfirmed).toMatchObject([{ subject: "every pod" }]);
});

describe("beside a controller", () => {
  it("ends again what was renewed before the controller saw the pause", async () => {
    putLease(3600);
    putExperiment("disk");
    const db = await faultyPod("db");
    const { ended, unconfirmed } = await stop({ onProgress: () => db.apply().then(() => answer("disk")) });
    expect([ended.length, unconfirmed, db.faults()]).toEqual([2, [], []]);
  });

  it("does not confirm an experiment whose pause it never answers", async () => {
    putLease(3600);
    putExperiment("disk");
    expect((await stop({ timeoutMs: 100 })).unconfirmed).toMatchObject([{ subject: "IOChaos shop/disk" }]);
  });

  it("waits for no answer from one that has died holding its Lease", async () => {
    putLease(1);
    putExperiment("disk");
    expect((await stop()).unconfirmed).toEqual([]);
  });

  it("also pauses an experiment that is made while it waits", async () => {
    putLease(1);
    putExperiment("disk");
    api.intercept = ({ path }) =>
      void (path === paths.leases() && !api.get(experimentPath("late")) && putExperiment("late"));
    expect((await stop()).paused.map(({ name }) => name)).toEqual(["disk", "late"]);
  });
});
