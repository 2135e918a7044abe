import { paths } from "../../src/kube/paths.js";
import { Watches } from "../../src/ui/server/common/watches.js";
import { FakeApiServer, refuse } from "../support/api-server.js";
import { untilTrue } from "../support/until.js";

let api: FakeApiServer;
let watches: Watches;
const start = (timing: { idleMs: number; restMs: number }) => (watches = new Watches(() => api.client(), timing));
const count = async () => (await watches.items(paths.pods())).length;

beforeEach(async () => {
  api = await FakeApiServer.start();
  api.put(paths.pods("shop", "web-0"));
});
afterEach(() => {
  watches.close();
  return api.close();
});

it("ends a watch that no page asks for, and begins anew when one does", async () => {
  start({ idleMs: 500, restMs: 0 });
  expect(await count()).toBe(1);
  await untilTrue(() => api.requests.some(({ watch }) => watch));
  await untilTrue(() => api.watches.size === 0);
  api.put(paths.pods("shop", "web-1"));
  expect(await count()).toBe(2);
});

it("tells of a lost cluster in place of what it last saw, and recovers", async () => {
  start({ idleMs: 60_000, restMs: 10 });
  expect(await count()).toBe(1);
  await api.close();
  await untilTrue(() =>
    count().then(
      () => false,
      (error) => error.message.includes("cannot reach the cluster"),
    ),
  );
  await api.listen();
  await untilTrue(() => count().catch(() => 0));
});

it("does not ask again at once after a refusal", async () => {
  start({ idleMs: 60_000, restMs: 60_000 });
  api.intercept = (_, response) => refuse(response, 403);
  for (let times = 0; times < 3; times++) await expect(count()).rejects.toThrow("403");
  expect(api.requests).toHaveLength(1);
});

it("lists again and again for a user who may not watch", async () => {
  start({ idleMs: 60_000, restMs: 10 });
  api.intercept = ({ watch }, response) => watch && refuse(response, 403);
  expect(await count()).toBe(1);
  api.put(paths.pods("shop", "web-1"));
  await untilTrue(async () => (await count()) === 2);
});
