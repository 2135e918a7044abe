// The loop between the caches and the reconciler, with an API server that fails on demand.
import { childOf } from "../../../src/controller/common/children.js";
import { Objects } from "../../../src/controller/common/objects.js";
import { customResources } from "../../../src/controller/resources.js";
import { startSchedules } from "../../../src/controller/schedule/loop.js";
import { paths } from "../../../src/kube/paths.js";
import { FakeApiServer } from "../../support/api-server.js";
import { chaosObject } from "../../support/chaos-objects.js";
import { until } from "../../support/until.js";
import { at, delay } from "./support/world.js";

const [schedules, runs] = [paths.chaos("schedules"), paths.chaos("networkchaos")];

let api: FakeApiServer, objects: Objects, loop, failures: string[];
beforeEach(async () => {
  api = await FakeApiServer.start();
  failures = [];
});
afterEach(async () => {
  await loop.stop();
  objects.stop();
  await api.close();
});

async function lead(time: string) {
  objects = new Objects(api.client(), customResources, (error) => failures.push(String(error)));
  await objects.synced;
  loop = startSchedules({
    objects,
    events: { record() {} },
    clock: { timeOfDay: () => at(time) },
    settings: { limits: { maxDurationMs: 3_600_000 } },
    onError: (error) => failures.push(error.message),
  });
}

function hourly() {
  const metadata = { creationTimestamp: new Date(at("12:00:00")).toISOString() };
  return api.put(
    schedules("shop", "drill"),
    chaosObject("Schedule", { schedule: "@hourly", ...delay("1s") }, metadata),
  );
}

it("lets go of a run whose Schedule has vanished, but not of a workflow's step", async () => {
  const held = (name: string, kind: string, annotations = {}) => {
    const owner = { kind, metadata: { name: "gone", namespace: "shop", uid: "1" } };
    const run = childOf(owner, { kind: "NetworkChaos", name, spec: {}, annotations });
    api.put(runs("shop", name), { ...run, metadata: { ...run.metadata, finalizers: ["pillion.dev/record", "other"] } });
  };
  const finalizersOf = (name: string) => api.get(runs("shop", name)).metadata.finalizers;
  const tick = { "pillion.dev/tick": "2027-01-04T11:00:00Z" };
  held("early", "Schedule", tick);
  held("step", "Workflow");
  await lead("12:00:00");
  held("late", "Schedule", tick);
  await until(() => expect(["early", "late"].map(finalizersOf)).toEqual([["other"], ["other"]]));
  expect(finalizersOf("step")).toEqual(["pillion.dev/record", "other"]);
});

it("pauses between attempts to make a run, although each failure changes the status", async () => {
  const attempts: number[] = [];
  api.intercept = (request, response) => {
    request.path = request.path.replace(/\/status$/, "");
    if (request.method !== "POST" || attempts.push(request.at) > 2) return false;
    response.writeHead(500).end(JSON.stringify({ message: `failed calling webhook, attempt ${attempts.length}` }));
    return true;
  };
  hourly();
  await lead("13:00:01");
  await until(() => expect(api.get(schedules("shop", "drill")).status).toMatchObject({ runs: 1, state: "Running" }));
  expect(failures).toEqual([expect.stringContaining("attempt 1"), expect.stringContaining("attempt 2")]);
  expect(attempts[2] - attempts[0]).toBeGreaterThan(350);
});

it("reports no failure for a Schedule that was deleted just before its write", async () => {
  api.intercept = (request) => {
    if (request.method === "PATCH") api.delete(schedules("shop", "drill"));
    return false;
  };
  hourly();
  await lead("12:00:01");
  await until(() => expect([...objects.all("Schedule")]).toEqual([]));
  await loop.stop();
  expect(failures).toEqual([]);
});
