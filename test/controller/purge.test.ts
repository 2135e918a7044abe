// What the test node cannot be made to show quickly. test/cluster/helm.test.ts purges during real faults.
import { jest } from "@jest/globals";
import { annotation, finalizer, recordFinalizer, taskLabel } from "../../src/api/names.js";
import { referenceTo } from "../../src/controller/common/children.js";
import { installedResources, purge } from "../../src/controller/stop/purge.js";
import { faultKinds } from "../../src/faults/index.js";
import { paths } from "../../src/kube/paths.js";
import { FakeApiServer, refuse } from "../support/api-server.js";

const labels = { "app.kubernetes.io/name": "pillion" };
const definition = paths.definitions("podchaos.chaos-mesh.org");
const collection = paths.chaos("podchaos")();
const down = paths.chaos("podchaos")("shop", "down");

let api, onDeleted, onGone;
beforeEach(async () => {
  api = await FakeApiServer.start();
  [onDeleted, onGone] = [undefined, undefined];
  api.put(definition, { metadata: { labels } });
  api.intercept = deletingAsKubernetes;
});
afterEach(() => {
  jest.restoreAllMocks();
  return api.close();
});

/** A deleted CRD stays for as long as a finalizer holds one of its objects. */
function deletingAsKubernetes({ method, path }, response) {
  if (path !== definition) return false;
  if (method === "DELETE") {
    api.put(definition, { metadata: { labels, deletionTimestamp: new Date().toISOString() } });
    onDeleted?.();
    return Boolean(response.end("{}"));
  }
  const isHeld = api.list(collection).some(({ metadata }) => metadata.finalizers?.length > 0);
  if (!api.get(definition)?.metadata.deletionTimestamp || isHeld) return false;
  for (const gone of [down, definition]) api.delete(gone);
  onGone?.();
  return false;
}

function putExperiment(finalizers: string[], status = {}, action = "pod-failure") {
  const spec = { action, mode: "one", selector: { labelSelectors: { app: "db" } } };
  api.put(down, { metadata: { finalizers }, spec, status });
}

const putChaosMeshs = (phase: string, action?: string) =>
  putExperiment(["chaos-mesh/records"], { experiment: { containerRecords: [{ id: "shop/db", phase }] } }, action);

async function run() {
  const client = api.client();
  const options = { client, kinds: faultKinds, tools: { kube: client }, timeoutMs: 0 };
  return purge(await installedResources(client), options);
}

const writes = () => api.requests.filter(({ method }) => method !== "GET");
const doubt = (subject: string, why: string) => ({ subject, why: expect.stringContaining(why) });

it("releases Pillion's finalizers with no controller", async () => {
  putExperiment([finalizer, recordFinalizer]);
  expect(await run()).toMatchObject({ deleted: ["PodChaos"], unconfirmed: [] });
  expect([api.get(down), api.get(definition)]).toEqual([undefined, undefined]);
});

it("keeps another program's finalizer, and names it after a minute", async () => {
  putExperiment([finalizer, "example.com/audit"]);
  let now = 0;
  jest.spyOn(performance, "now").mockImplementation(() => now);
  api.onWrite = (_, object) => void (object?.metadata.finalizers?.length === 1 && (now = 60_000));
  expect((await run()).unconfirmed).toMatchObject([doubt("PodChaos shop/down", "finalizer example.com/audit")]);
  expect(api.get(down).metadata.finalizers).toEqual(["example.com/audit"]);
});

it("leaves the new experiments of a CRD that is made again", async () => {
  onGone = () => {
    api.put(definition, { metadata: { labels } });
    putExperiment([finalizer]);
  };
  expect((await run()).unconfirmed).toMatchObject([doubt("CRD podchaos.chaos-mesh.org", "made again")]);
  expect(api.get(down).metadata.finalizers).toEqual([finalizer]);
});

it("tells what it has paused when it may not delete a CRD", async () => {
  putExperiment([finalizer]);
  api.intercept = ({ method }, response) => method === "DELETE" && refuse(response, 403);
  const unconfirmed = [doubt("the purge", "403")];
  expect(await run()).toMatchObject({ paused: [{ name: "down" }], deleted: [], unconfirmed });
  expect(api.get(down).metadata.finalizers).toEqual([finalizer]);
});

it("deletes the pod of a Task, and no other pod with its label", async () => {
  const putPod = (name, ownerReferences) =>
    api.put(paths.pods("shop", name), {
      metadata: { labels: { [taskLabel]: "1" }, finalizers: [recordFinalizer, "example.com/audit"], ownerReferences },
    });
  putPod("task", [referenceTo({ kind: "Workflow" })]);
  putPod("copy", []);
  expect((await run()).unconfirmed).toEqual([]);
  expect(api.list(paths.pods())).toMatchObject([{ metadata: { name: "copy", finalizers: ["example.com/audit"] } }]);
});

describe("of what Chaos Mesh has left", () => {
  const left = [doubt("PodChaos shop/down", "injected by Chaos Mesh")];

  it.each(["Injected", "Injected/Wait", "Not Injected/Wait"])("deletes nothing while a record is %s", async (phase) => {
    putChaosMeshs(phase);
    expect(await run()).toMatchObject({ deleted: [], unconfirmed: left });
    expect(writes().map(({ body }) => body)).toEqual([{ metadata: { annotations: { [annotation.pause]: "true" } } }]);
  });

  it("keeps the record of a fault that it injects meanwhile", async () => {
    onDeleted = () => putChaosMeshs("Injected");
    expect((await run()).unconfirmed).toMatchObject(left);
    expect(api.get(down).metadata.finalizers).toEqual(["chaos-mesh/records"]);
  });

  it.each([
    ["Not Injected", "pod-failure"],
    ["Injected", "pod-kill"],
  ])("releases a record that is %s of a %s", async (phase, action) => {
    putChaosMeshs(phase, action);
    expect([(await run()).unconfirmed, api.get(down)]).toEqual([[], undefined]);
  });
});

describe("under a CRD that is not Pillion's", () => {
  beforeEach(() => void api.put(definition));

  it("writes nothing", async () => {
    putChaosMeshs("Injected");
    expect(await run()).toMatchObject({ paused: [], deleted: [], unconfirmed: [] });
    expect(writes()).toEqual([]);
  });

  it("does not vouch for an experiment that Pillion runs", async () => {
    putExperiment([finalizer], { state: "Running" });
    expect((await run()).unconfirmed).toMatchObject([doubt("PodChaos shop/down", "not labelled as Pillion's")]);
    expect(writes()).toEqual([]);
  });
});
