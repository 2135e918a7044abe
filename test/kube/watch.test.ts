import { setTimeout } from "node:timers/promises";
import { delayAfter } from "../../src/kube/backoff.js";
import { ApiError } from "../../src/kube/errors.js";
import { paths } from "../../src/kube/paths.js";
import { watch } from "../../src/kube/watch.js";
import { FakeApiServer, line, refuse } from "../support/api-server.js";
import { until } from "../support/until.js";

let api, running, cache, puts, errors;
beforeEach(async () => {
  api = await FakeApiServer.start();
  [cache, puts, errors] = [{}, [], []];
});
afterEach(async () => {
  running?.stop();
  await api.close();
});

const write = (name, text = "1", labels = { ours: "yes" }) =>
  api.put(paths.configMaps("shop", name), { metadata: { labels }, data: { text } });
const streams = () => api.requests.filter((request) => request.watch);
const lists = () => api.requests.filter((request) => !request.watch);

function start({ timing = {}, ...options } = {}) {
  running = watch(api.client(), {
    path: paths.configMaps(),
    labelSelector: "ours=yes",
    put: ({ metadata, data }) => {
      puts.push(metadata.name);
      cache[metadata.name] = data.text;
    },
    remove: (_, name) => delete cache[name],
    onError: (error) => errors.push(error.message),
    timing: { firstMs: 10, longestMs: 100, ...timing },
    ...options,
  });
  return running.synced;
}

it("is synced only after the last page, then follows edits, unlabelling and deletion", async () => {
  api.pageSize = 1;
  for (const name of "abc") write(name);
  write("foreign", "1", {});
  await start();
  expect(cache).toEqual({ a: "1", b: "1", c: "1" });
  write("a", "2");
  write("b", "1", {});
  api.delete(paths.configMaps("shop", "c"));
  await until(() => expect(cache).toEqual({ a: "2" }));
  expect(errors).toEqual([]);
});

it("starts a list over when its later pages have expired", async () => {
  api.pageSize = 1;
  for (const name of "ab") write(name);
  api.intercept = (_, response) => api.requests.length === 2 && refuse(response, 410);
  await start();
  expect(puts).toEqual(["a", "b"]);
});

it("resumes from a bookmark without listing again", async () => {
  const contacts = [];
  await start({ timing: { streamSeconds: 0.05, shortestStreamMs: 0 }, onContact: (how) => contacts.push(how) });
  const { resourceVersion } = write("foreign", "1", {}).metadata;
  await until(() => expect(streams().at(-1).query).toMatchObject({ resourceVersion, allowWatchBookmarks: "true" }));
  expect([lists().length, puts, errors, contacts.slice(0, 2)]).toEqual([1, [], [], ["list", "watch"]]);
});

const faults = [
  { fault: "410 as a status", answer: (response) => refuse(response, 410), says: /410/ },
  { fault: "410 as an event", answer: (response) => response.write(line("ERROR", { code: 410 })), says: /410/ },
  { fault: "429", answer: (response) => refuse(response, 429), says: /429/ },
  { fault: "500", answer: (response) => refuse(response, 500), says: /500/ },
  { fault: "a reset", answer: (response) => response.socket.resetAndDestroy(), says: /ECONNRESET/ },
  { fault: "a stream that closes at once", answer: (response) => response.end(), says: /closed at once/ },
  { fault: "half an event", answer: (response) => response.end('{"type":"ADD'), says: /JSON/ },
];
const silences = [
  { fault: "a socket that never answers", answer: () => {}, says: /no answer/ },
  { fault: "a stream that goes mute", answer: (response) => response.flushHeaders(), says: /no answer/ },
];

it.each([...faults, ...silences])("catches up with what it missed during $fault", async ({ answer, says }) => {
  for (const name of ["kept", "edited", "unlabelled", "deleted"]) write(name);
  api.intercept = (request, response) => request.watch && (answer(response), true);
  await start({ timing: { streamSeconds: 0.2, graceMs: 300, shortestStreamMs: 150 } });
  await until(() => expect(errors).toContainEqual(expect.stringMatching(says)));
  write("edited", "2");
  write("unlabelled", "1", {});
  write("added");
  api.delete(paths.configMaps("shop", "deleted"));
  api.compact();
  api.intercept = undefined;
  await until(() => expect(cache).toEqual({ kept: "1", edited: "2", added: "1" }));
  expect(puts.filter((name) => name === "kept")).toHaveLength(1);
  write("added", "2");
  await until(() => expect(cache.added).toBe("2"));
});

it.each(faults)("backs off while $fault lasts, even though lists succeed", async ({ answer }) => {
  const failedAt = [];
  api.intercept = (request, response) => request.watch && (answer(response), true);
  const timing = { firstMs: 20, longestMs: 1000, shortestStreamMs: 10_000 };
  await start({ timing, onError: () => failedAt.push(performance.now()) });
  await until(() => expect(failedAt.length).toBeGreaterThan(4));
  expect(failedAt[4] - failedAt[0]).toBeGreaterThan((20 + 40 + 80 + 160) / 2 - 5);
});

it("stays away for as long as Retry-After says", async () => {
  api.intercept = (request, response) =>
    request.watch && streams().length === 1 && refuse(response, 429, "busy", { "Retry-After": "1" });
  await start();
  await until(() => expect(streams()).toHaveLength(2));
  expect(streams()[1].at - streams()[0].at).toBeGreaterThan(1000);
  expect(lists()).toHaveLength(1);
});

it("jitters its pauses, and bounds them", () => {
  const delays = Array.from({ length: 50 }, () => delayAfter(5000, new Error()));
  expect(new Set(delays).size).toBeGreaterThan(40);
  expect(Math.max(...delays)).toBeLessThanOrEqual(8000);
  expect(delayAfter(1, new ApiError(429, "", 1e9))).toBeLessThan(61_000);
});

it("waits for an API server that is not up yet, and outlives its restart", async () => {
  write("a");
  await api.close();
  const synced = start();
  await until(() => expect(errors.at(-1)).toMatch(/ECONNREFUSED/));
  await api.listen();
  await synced;
  await api.close();
  api.delete(paths.configMaps("shop", "a"));
  write("b");
  api.compact();
  await api.listen();
  await until(() => expect(cache).toEqual({ b: "1" }));
});

it("reads events that arrive a byte at a time", async () => {
  const event = line("ADDED", { metadata: { name: "a", resourceVersion: "9" }, data: { text: "é語🛵" } });
  api.intercept = async (request, response) => {
    if (!request.watch) return false;
    for (const byte of Buffer.from(event)) await setTimeout(1, response.write(Buffer.of(byte)));
    return true;
  };
  await start();
  await until(() => expect(cache).toEqual({ a: "é語🛵" }));
});

it("reports a handler that throws, and goes on with the same stream", async () => {
  write("a");
  const fail = () => JSON.parse("{");
  await start({ put: fail, remove: fail });
  write("b");
  api.delete(paths.configMaps("shop", "a"));
  await until(() => expect(errors).toHaveLength(3));
  expect(api.requests).toHaveLength(2);
});

it("closes its stream when stopped, without an error", async () => {
  await start();
  await until(() => expect(api.watches.size).toBe(1));
  running.stop();
  await until(() => expect(api.watches.size).toBe(0));
  expect(errors).toEqual([]);
});
