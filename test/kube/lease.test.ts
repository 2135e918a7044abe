import { once } from "node:events";
import { paths } from "../../src/kube/paths.js";
import { campaign, Term } from "../../src/kube/lease.js";
import { FakeApiServer } from "../support/api-server.js";
import { until, untilTrue } from "../support/until.js";

const path = paths.leases("pillion", "leader");

let api, story, running;
beforeEach(async () => {
  api = await FakeApiServer.start();
  [story, running] = [[], []];
});
afterEach(async () => {
  api.intercept = undefined;
  await Promise.all(running.map((stop) => stop()));
  await api.close();
});

function stand(identity, timeoutMs = 2000) {
  const stopping = new AbortController();
  async function lead({ signal }) {
    story.push(`${identity} leads`);
    await once(signal, "abort");
    story.push(`${identity} stops`);
  }
  const options = { namespace: "pillion", name: "leader", identity, timeoutMs, lead, onError() {} };
  const ended = campaign(api.client(), { ...options, signal: stopping.signal });
  const stop = () => (stopping.abort(), ended);
  running.push(stop);
  return stop;
}

const requests = (method) => api.requests.filter((request) => request.method === method).length;

it("elects one of many who start together", async () => {
  for (const identity of "abcd") stand(identity, 4000);
  await untilTrue(() => requests("GET") >= 12);
  expect(story).toEqual([`${api.get(path).spec.holderIdentity} leads`]);
});

it("hands over without waiting for the Lease to run out", async () => {
  const stop = stand("a", 3_600_000);
  await untilTrue(() => story.length);
  stand("b");
  await untilTrue(() => requests("GET") >= 3);
  await stop();
  await until(() => expect(story).toEqual(["a leads", "a stops", "b leads"]));
  expect(api.get(path).spec).toMatchObject({ holderIdentity: "b", leaseTransitions: 1 });
});

it("stops a leader that is cut off before another starts", async () => {
  stand("a");
  await untilTrue(() => story.length);
  api.intercept = ({ body }) => body?.spec?.holderIdentity === "a";
  stand("b");
  await until(() => expect(story).toEqual(["a leads", "a stops", "b leads"]));
});

it("leads again when the API server is back", async () => {
  stand("a");
  await untilTrue(() => story.length);
  await api.close();
  await untilTrue(() => story.includes("a stops"));
  await api.listen();
  await until(() => expect(story).toEqual(["a leads", "a stops", "a leads"]));
});

it.each(["1999", "2999"])("waits a Lease out on its own clock when the holder's says %s", async (year) => {
  const spec = { holderIdentity: "x", leaseDurationSeconds: 1, renewTime: `${year}-01-01T00:00:00.000000Z` };
  api.put(path, { spec });
  const began = performance.now();
  stand("a");
  await untilTrue(() => story.length);
  expect(performance.now() - began).toBeGreaterThan(1000);
});

it("does not take a deleted Lease for one that was handed back", async () => {
  api.put(path, { spec: { holderIdentity: "x", leaseDurationSeconds: 3600 } });
  stand("a");
  await untilTrue(() => requests("GET") >= 2);
  api.delete(path);
  await untilTrue(() => api.get(path));
  const before = requests("GET");
  await untilTrue(() => requests("GET") >= before + 2);
  expect(story).toEqual([]);
});

it("stops when it finds another's name there, and leaves that Lease alone", async () => {
  const stop = stand("a");
  await untilTrue(() => story.length);
  api.put(path, { spec: { holderIdentity: "x", leaseDurationSeconds: 3600 } });
  await untilTrue(() => story.includes("a stops"));
  await stop();
  expect(api.get(path).spec.holderIdentity).toBe("x");
});

it("knows that its term is over after a freeze, before any timer has fired", () => {
  const term = new Term();
  term.extend(performance.now() + 20);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 40);
  term.extend(performance.now() + 1000);
  expect([term.isOver(), term.signal.aborted]).toEqual([true, true]);
});
