// The loop against a stand-in API server, for the writes that a real one will not lose on demand.
import { createServer } from "node:http";
import { pino } from "pino";
import { annotation } from "../../../src/api/names.js";
import { startChecks } from "../../../src/controller/check/loop.js";
import { statusCheckResource } from "../../../src/controller/check/resource.js";
import { Objects } from "../../../src/controller/common/objects.js";
import { Reporter } from "../../../src/controller/common/reporter.js";
import { paths } from "../../../src/kube/paths.js";
import { FakeApiServer, refuse } from "../../support/api-server.js";
import { until, untilTrue } from "../../support/until.js";
import { Time } from "../experiment/support/time.js";
import { useServers, written } from "./support.js";

const path = paths.chaos("statuschecks")("shop", "health");
const serve = useServers();

let api, objects, loop, time, report, events, logs, web, onPatch;
beforeEach(async () => {
  api = await FakeApiServer.start();
  api.intercept = (request, response) => {
    request.path = request.path.replace(/\/status$/, "");
    return request.method === "PATCH" && onPatch?.(request, response);
  };
  [time, events, logs, onPatch] = [new Time(), [], [], undefined];
  const census = { kinds: [], watched: () => ({}), experiments: () => undefined };
  report = new Reporter(pino({}, { write: (line) => logs.push(line) }), census);
  web = await serve(createServer((_, response) => response.end('{"state":"SECRET"}')));
  objects = new Objects(api.client(), [statusCheckResource], () => {});
  await objects.synced;
  lead();
});
afterEach(async () => {
  await loop.stop();
  objects.stop();
  await api.close();
});

function lead() {
  const rest = { settings: { allowLocalChecks: true }, onError: (error) => report.failed("reconcile", error) };
  loop = startChecks({ objects, clock: time, report, events: { record: (event) => events.push(event) }, ...rest });
}

const create = (fields = {}, rest = {}) =>
  api.put(path, { spec: written({ ...fields, http: { url: web.url } }), ...rest });
const statusIs = (status) => until(() => expect(api.get(path).status).toMatchObject(status));
const writes = () => api.requests.filter(({ method }) => method === "PATCH").length;
const counted = (result, count) =>
  until(async () =>
    expect(await report.registry.metrics()).toContain(`check_requests_total{result="${result}"} ${count}\n`),
  );

async function running() {
  create({ mode: "Continuous" });
  await statusIs({ state: "Running", count: 1 });
}

it("passes a quick check with one request, one write and one Event, while no time passes", async () => {
  const { uid } = create().metadata;
  await untilTrue(() => events.length);
  await statusIs({ state: "Finished", verdict: "Passed" });
  expect([web.sockets.length, writes()]).toEqual([1, 1]);
  expect(events).toMatchObject([
    { type: "Normal", reason: "Passed", object: { kind: "StatusCheck", name: "health", uid } },
  ]);
  expect(await report.registry.metrics()).toContain('pillion_controller_checks_finished_total{verdict="Passed"} 1');
});

it("fails on a 200 with a bad value, which it repeats nowhere", async () => {
  create({ criteria: { json: [{ path: "$.state", value: "ok" }] } });
  for (const count of [1, 2]) await counted("WrongValue", count).then(() => time.pass(1000));
  await until(() => expect(events.map(({ reason }) => reason)).toEqual(["WrongValue", "Failed"]));
  await statusIs({ verdict: "Failed", message: expect.stringContaining('the value at $.state is not == "ok"') });
  expect(JSON.stringify([api.requests, events, logs, await report.registry.metrics()])).not.toContain("SECRET");
});

const ended = { annotations: { [annotation.end]: "true" } };

it.each([ended, { deletionTimestamp: "2030-01-01T00:00:00Z" }])("ends at once on %j", async (metadata) => {
  await running();
  api.put(path, { ...api.get(path), metadata });
  await statusIs({ state: "Finished", verdict: "Passed", count: 1 });
});

it("sends nothing for a check that was ended before it began", async () => {
  create({}, { metadata: ended });
  await statusIs({ verdict: "Failed", reason: "NoSuccess" });
  expect(web.sockets).toEqual([]);
});

it("stops a deleted check, and begins its namesake from nothing", async () => {
  await running();
  api.delete(path);
  create({ intervalSeconds: 60, mode: "Continuous" });
  await statusIs({ count: 1, timelineStepMs: 60_000 });
  await time.pass(30_000);
  await loop.drain();
  expect([web.sockets.length, api.get(path).status.count]).toEqual([2, 1]);
});

it.each([409, 500])("writes the verdict after a %d, without a second request", async (code) => {
  onPatch = (_, response) => writes() === 1 && refuse(response, code);
  create();
  await statusIs({ verdict: "Passed" });
  expect([web.sockets.length, logs.length]).toEqual([1, code === 409 ? 0 : 1]);
});

it("waits longer each time that its write finds nothing, and says so once the watch has had its time", async () => {
  onPatch = (_, response) => refuse(response, 404);
  create();
  await until(() => expect(logs.join()).toContain("got 404"));
  expect(writes()).toBe(5);
});

it("tells the verdict once although the answer to its write is lost", async () => {
  onPatch = ({ body }, response) => {
    api.put(path, { ...api.get(path), status: body[1].value });
    return refuse(response, 504);
  };
  create();
  await untilTrue(() => events.length);
  await loop.drain();
  expect([events.length, web.sockets.length]).toEqual([1, 1]);
});

it("saves its results for the next leader, which tells of the gap", async () => {
  await running();
  await time.pass(1000);
  await counted("Success", 2);
  await loop.drain();
  expect(api.get(path).status).toMatchObject({ state: "Running", count: 2 });
  await time.pass(9000);
  lead();
  await statusIs({ unobservedMs: 8000 });
  expect(events).toMatchObject([{ type: "Warning", reason: "Gap", message: "no controller ran the check for 8s" }]);
});

it("fails a spec that got past admission, and leaves alone a check that Chaos Mesh completed", async () => {
  api.put(`${path}-old`, { spec: {}, status: { conditions: [{ type: "Completed", status: "True" }] } });
  create({ criteria: { statusCode: "2xx" } });
  await statusIs({ reason: "InvalidSpec", message: expect.stringContaining("spec.http.criteria.statusCode") });
  expect([web.sockets.length, writes()]).toEqual([0, 1]);
});
