import { pino } from "pino";
import { Controller } from "../../src/controller/controller.js";
import { callsAtOnce } from "../../src/controller/common/settings.js";
import { faultKinds } from "../../src/faults/index.js";
import { paths } from "../../src/kube/paths.js";
import { FakeApiServer } from "../support/api-server.js";
import { until, untilTrue } from "../support/until.js";

const leasePath = paths.leases("home", "pillion-controller");
const experimentPath = paths.chaos("podchaos")("shop", "massacre");
const podCount = 200;

let api, controller, logs, releaseKills;
beforeEach(async () => {
  api = await FakeApiServer.start();
  const held = new Promise((resolve) => (releaseKills = resolve));
  api.intercept = (request) => {
    request.path = request.path.replace(/\/status$/, "");
    return request.method === "DELETE" && held;
  };
  api.put(paths.namespaces("shop"), { metadata: { labels: { "admission-webhook": "enabled" } } });
  for (let n = 0; n < podCount; n++) {
    api.put(paths.pods("shop", `web-${n}`), { spec: { containers: [{ name: "app" }] }, status: { phase: "Running" } });
  }
  const metadata = { creationTimestamp: new Date().toISOString() };
  api.put(experimentPath, { metadata, spec: { action: "pod-kill", mode: "all", selector: { namespaces: ["shop"] } } });

  logs = [];
  const log = pino({}, { write: (line) => logs.push(JSON.parse(line).msg) });
  const limits = { maxDurationMs: 3_600_000, maxTargets: 1000, leaseMs: 60_000 };
  const settings = { namespace: "home", limits, electionTimeoutMs: 6000, idleImage: "idle" };
  controller = new Controller(api.client(), faultKinds, settings, log);
  await until(() => expect(kills()).toBe(callsAtOnce.faults));
});
afterEach(async () => {
  releaseKills();
  await controller.resign();
  controller.view.stop();
  await api.close();
});

const kills = () => api.requests.filter(({ method }) => method === "DELETE").length;

/** Resolves once the controller has been to its Lease twice more. */
function twoTurns() {
  const turns = () => api.requests.filter(({ path }) => path === leasePath).length;
  const before = turns();
  return untilTrue(() => turns() >= before + 2);
}

it("renews its Lease while kills queue for a slow API server, and makes no call once they are done", async () => {
  await twoTurns();
  expect(kills()).toBe(callsAtOnce.faults);
  releaseKills();
  await until(() => expect(logs).toContain(`the experiment has finished, with ${podCount} hits`));
  expect([kills(), api.list(paths.pods("shop"))]).toEqual([podCount, []]);

  await until(() => expect(api.get(experimentPath).metadata.finalizers).toEqual([]));
  const calls = () => api.requests.filter(({ path, watch }) => !watch && /pods|chaos/.test(path)).length;
  const before = calls();
  await twoTurns();
  expect(calls()).toBe(before);
});

it("sends none of the kills that were queued when it lost the Lease", async () => {
  api.put(leasePath, { spec: { holderIdentity: "rival", leaseDurationSeconds: 3600 } });
  await until(() => expect(logs).toContain("stopped leading: another replica holds the Lease"));
  releaseKills();
  await twoTurns();
  expect(kills()).toBe(callsAtOnce.faults);
});
