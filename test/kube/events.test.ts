import { paths } from "../../src/kube/paths.js";
import { EventRecorder } from "../../src/kube/events.js";
import { FakeApiServer, refuse } from "../support/api-server.js";

const object = { apiVersion: "v1", kind: "ConfigMap", namespace: "shop", name: "logs", uid: "u1" };
const broken = (message = "line 3") => ({ object, type: "Warning", reason: "Broken", message });

let api, recorder, errors;
beforeEach(async () => {
  api = await FakeApiServer.start();
  errors = [];
  const onError = (error) => errors.push(error.message);
  recorder = new EventRecorder(api.client(), { component: "test", onError, intervalMs: 0 });
});
afterEach(() => {
  recorder.stop();
  return api.close();
});

async function record(...occurrences) {
  for (const occurrence of occurrences) recorder.record(occurrence);
  await recorder.flush();
  return api.list(paths.events());
}

it("folds a flood of repeats into one Event and a few writes", async () => {
  expect(await record(...Array(5000).fill(broken()), broken("line 4"))).toMatchObject([
    { involvedObject: object, message: "line 3", count: 5000, source: { component: "test" } },
    { message: "line 4", count: 1 },
  ]);
  expect(api.requests).toHaveLength(3);
});

it("makes a new Event when the first has expired", async () => {
  const [{ metadata }] = await record(broken());
  api.delete(paths.events("shop", metadata.name));
  expect(await record(broken())).toMatchObject([{ count: 2 }]);
});

it("reports a refusal and goes on", async () => {
  api.intercept = (_, response) => api.requests.length === 1 && refuse(response, 403);
  expect(await record(broken("lost"), broken("kept"))).toMatchObject([{ message: "kept" }]);
  expect(errors).toEqual([expect.stringContaining("403")]);
});

it("drops what is past its bound while the API server hangs, and still stops", async () => {
  api.intercept = () => true;
  for (let index = 0; index < 1501; index++) recorder.record(broken(`line ${index}`));
  recorder.stop();
  await recorder.flush();
  expect(errors).toEqual(Array(500).fill(expect.stringContaining("dropped an Event")));
});

it("cuts a long message between characters", async () => {
  const [{ message }] = await record(broken("🛵".repeat(5000)));
  expect(message).toBe(`${"🛵".repeat(255)}...`);
});
