import { Cache } from "../../src/kube/cache.js";
import { paths } from "../../src/kube/paths.js";
import { FakeApiServer, line } from "../support/api-server.js";
import { until, untilTrue } from "../support/until.js";

const path = paths.configMaps("shop", "a");
const write = (text) => api.put(path, { data: { text, bulk: "unwanted" } });
const text = () => cache.get("shop/a")?.data.text;

// The test plays the watch itself, so that it can lag.
let api, cache, changes, stream;
beforeEach(async () => {
  api = await FakeApiServer.start();
  [changes, stream] = [[], undefined];
  api.intercept = ({ watch }, response) => watch && Boolean((stream = response.writeHead(200)));
  write("1");
  cache = new Cache(api.client(), {
    path: paths.configMaps(),
    trim: ({ metadata, data }) => ({ metadata, data: { text: data.text } }),
    onChange: (key, now) => changes.push(`${key}=${now?.data.text}`),
    onError() {},
    timing: { firstMs: 1 },
  });
  await untilTrue(() => stream);
});
afterEach(async () => {
  cache.stop();
  await api.close();
});

/** Resolves when the cache has taken these events. */
async function tell(...events) {
  const { metadata } = api.put(paths.configMaps("shop", "marker"));
  for (const [type, object] of [...events, ["ADDED", { metadata, data: {} }]]) stream.write(line(type, object));
  await until(() => expect(cache.get("shop/marker")?.metadata).toEqual(metadata));
  api.delete(paths.configMaps("shop", "marker"));
  changes = changes.filter((change) => !change.includes("marker"));
}

it("keeps only what trim leaves, from a list, a watch or a write", async () => {
  expect(cache.get("shop/a").data).toEqual({ text: "1" });
  await tell(["MODIFIED", write("2")]);
  expect(cache.get("shop/a").data).toEqual({ text: "2" });
  await cache.write(async () => write("3"));
  expect(cache.get("shop/a").data).toEqual({ text: "3" });
});

it("never goes back behind its own write, and tells only of others' changes", async () => {
  const theirs = write("2");
  const ours = await cache.write(async () => write("3"));
  await tell(["MODIFIED", theirs]);
  expect(text()).toBe("3");
  await tell(["MODIFIED", ours], ["MODIFIED", write("4")]);
  expect(changes).toEqual(["shop/a=1", "shop/a=4"]);
});

it.each([
  { overtaken: "a change", event: () => ["MODIFIED", write("3")], held: "3" },
  { overtaken: "a deletion", event: () => ["DELETED", write("3")], held: undefined },
])("drops the answer to a write that $overtaken has overtaken", async ({ event, held }) => {
  await cache.write(async () => {
    const ours = write("2");
    await tell(event());
    return ours;
  });
  expect(text()).toBe(held);
});

it("keeps what it created when the deletion of an earlier object of that name comes late", async () => {
  const earlier = write("2");
  api.delete(path);
  await cache.write(async () => write("new"));
  await tell(["DELETED", earlier]);
  expect(text()).toBe("new");
});

it("forgets what it created once a later list lacks it", async () => {
  await cache.write(async () => api.put(paths.configMaps("shop", "brief"), { data: {} }));
  api.delete(paths.configMaps("shop", "brief"));
  stream.end(line("ERROR", { code: 410 }));
  await until(() => expect(changes).toContain("shop/brief=undefined"));
  expect(cache.size).toBe(1);
});

it("believes a later list over its own write, as after etcd was restored", async () => {
  await cache.write(async () => ({ metadata: { ...api.get(path).metadata, resourceVersion: "900" }, data: {} }));
  expect(text()).toBeUndefined();
  stream.end(line("ERROR", { code: 410 }));
  await until(() => expect(text()).toBe("1"));
});
