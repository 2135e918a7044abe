import { paths } from "../../src/kube/paths.js";
import { certificatesIn, isTrusted } from "../../src/pki/pem.js";
import { FakeApiServer, refuse } from "../support/api-server.js";
import { until } from "../support/until.js";
import { day, decoded, Replicas } from "./replicas.js";

const secret = paths.secrets("chaos", "pillion-webhook-tls");
const configurations = [paths.mutatingWebhooks("pillion"), paths.validatingWebhooks("pillion")];
const [mutating] = configurations;
const foreign = { name: "theirs", clientConfig: { service: { namespace: "other", name: "pillion-webhook" } } };
const ours = { name: "ours", future: [1], clientConfig: { service: { namespace: "chaos", name: "pillion-webhook" } } };

let api, replicas;
beforeEach(async () => {
  api = await FakeApiServer.start();
  for (const path of configurations) apply(path);
  replicas = new Replicas(() => api.client(), { namespace: "chaos" });
});
afterEach(() => {
  replicas.stop();
  return api.close();
});

const apply = (path) => api.put(path, { future: true, webhooks: [foreign, ours] });
const bundles = () => configurations.map((path) => decoded(api.get(path).webhooks[1].clientConfig.caBundle));
const trusted = (cert) => bundles().every((bundle) => isTrusted(cert, bundle));
const allTrusted = () => replicas.serving().every(trusted);
const patchesOf = (path) => api.requests.filter((request) => request.method === "PATCH" && request.path === path);

/** Starts replicas, and notes at each write and each switch whether the API server would trust all of them. */
async function startObserved(count) {
  const moments = [];
  await replicas.start(count, { onChange: ({ cert }) => moments.push(trusted(cert)) });
  api.onWrite = () => moments.push(allTrusted());
  return moments;
}

const movedOnFrom = (old) => until(() => expect(replicas.serving()).toEqual([expect.not.stringContaining(old)]));

it("brings three replicas that start at once to one CA, writing each bundle once", async () => {
  const written = [];
  api.onWrite = (path) => written.push(path);
  await replicas.start(3);
  expect([replicas.serving().length, allTrusted(), replicas.errors]).toEqual([1, true, []]);
  const seen = api.requests.length;
  await until(() => expect(api.requests.length).toBeGreaterThan(seen + 30));
  expect(written).toEqual([secret, secret, ...configurations]);
});

it.each([0, 1, 2])("renews after replica %i dies, trusted at every moment, then drops the old CA", async (index) => {
  const moments = await startObserved(3);
  const [old] = replicas.serving();
  replicas.kill(index);
  replicas.aheadMs = 250 * day;
  await movedOnFrom(old);
  expect(trusted(old)).toBe(true);
  replicas.aheadMs += day;
  await until(() => expect(bundles().map((bundle) => certificatesIn(bundle).length)).toEqual([1, 1]));
  expect([new Set(moments), trusted(old), replicas.errors]).toEqual([new Set([true]), false, []]);
});

it.each([
  { harm: "deleted", spoil: () => api.delete(secret) },
  { harm: "emptied", spoil: () => api.put(secret) },
  { harm: "corrupt", spoil: () => api.put(secret, { data: { ...api.get(secret).data, "tls.key": "AAEC" } }) },
])("heals a Secret that is $harm, trusted at every moment", async ({ spoil }) => {
  const moments = await startObserved(2);
  const [old] = replicas.serving();
  spoil();
  await movedOnFrom(old);
  expect(new Set(moments)).toEqual(new Set([true]));
});

it("puts back a caBundle that a re-apply wiped, without waiting for its timer", async () => {
  await replicas.start(1, { timing: { checkMs: day } });
  const before = bundles();
  for (const path of configurations) apply(path);
  await until(() => expect(bundles()).toEqual(before));
});

it("patches configurations that appear after it has started", async () => {
  for (const path of configurations) api.delete(path);
  await replicas.start(1, { timing: { checkMs: day } });
  for (const path of configurations) apply(path);
  await until(() => expect(allTrusted()).toBe(true));
});

it("reads again after a 409, and leaves unknown fields and others' webhooks as they are", async () => {
  api.intercept = () => {
    if (patchesOf(mutating).length > 0)
      api.intercept = void api.put(mutating, { future: 2, webhooks: [ours, foreign] });
  };
  await replicas.start();
  const { future, webhooks } = api.get(mutating);
  expect([future, patchesOf(mutating).length, replicas.errors]).toEqual([2, 2, []]);
  expect(webhooks).toEqual([
    { ...ours, clientConfig: { ...ours.clientConfig, caBundle: expect.any(String) } },
    foreign,
  ]);
});

it("serves nothing new while a bundle cannot be patched, and says why", async () => {
  await replicas.start();
  const [old] = replicas.serving();
  api.intercept = ({ method, path }, response) =>
    method === "PATCH" && path === configurations[1] && refuse(response, 403);
  replicas.aheadMs = 250 * day;
  const starting = replicas.start();
  await until(() => expect(replicas.errors.filter((error) => error.includes("403")).length).toBeGreaterThan(3));
  expect([replicas.sources.length, replicas.serving()]).toEqual([1, [old]]);
  api.intercept = undefined;
  await starting;
  await movedOnFrom(old);
});

it("names a fight over caBundle rather than keep it up", async () => {
  await replicas.start();
  api.onWrite = (path, object) => object.webhooks[1].clientConfig.caBundle && apply(path);
  apply(mutating);
  await until(() => expect(replicas.errors[1]).toMatch(/something keeps changing caBundle/));
  expect(patchesOf(mutating)).toHaveLength(20);
});

it("never writes over a later release's Secret", async () => {
  const later = api.put(secret, { data: { format: btoa("2") } });
  const starting = replicas.start();
  await until(() => expect(replicas.errors[0]).toMatch(/a later release of Pillion wrote it/));
  expect(api.get(secret)).toEqual(later);
  replicas.stop();
  await expect(starting).rejects.toThrow(/aborted/);
});
