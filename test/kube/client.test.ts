import { once } from "node:events";
import { writeFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { dirname, join } from "node:path";
import { InputError } from "../../src/api/errors.js";
import { connect } from "../../src/kube/client.js";
import { paths } from "../../src/kube/paths.js";
import { issueServing } from "../../src/pki/issue.js";
import { FakeApiServer, kubeconfigFor, refuse } from "../support/api-server.js";

const shop = paths.namespaces("shop");
const base64 = (text) => Buffer.from(text).toString("base64");
const clientFor = (...settings) => connect({ kubeconfig: kubeconfigFor(...settings) });
const plugIn = (script) => ({ exec: { command: process.execPath, args: ["-e", script] } });

let api;
beforeEach(async () => {
  api = await FakeApiServer.start();
  api.put(shop);
});
afterEach(() => api.close());

async function serving(server, use) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await use(server.address().port);
  } finally {
    server.close().closeAllConnections();
  }
}

it("carries unknown fields through every verb, on one connection", async () => {
  const client = api.client();
  const path = paths.configMaps("shop", "a");
  const created = await client.create(paths.configMaps("shop"), { metadata: { name: "a" }, future: { é: 1 } });
  await client.replace(path, { ...created, replaced: true });
  await client.patch(path, { merged: true });
  await client.patch(path, [{ op: "add", path: "/added", value: true }]);
  expect(await client.get(path)).toMatchObject({ future: { é: 1 }, replaced: true, merged: true, added: true });
  await expect(client.replace(path, created)).rejects.toMatchObject({ status: 409 });
  await client.delete(path);
  expect(await client.find(path)).toBeUndefined();
  expect(api.connections).toBe(1);
});

it("lists every page", async () => {
  api.pageSize = 2;
  for (const name of "abcde") api.put(paths.configMaps("shop", name));
  const { items } = await api.client().list(paths.configMaps());
  expect(items.map((item) => item.metadata.name).join("")).toBe("abcde");
  expect(api.requests).toHaveLength(3);
});

it("keeps a name inside its path segment", async () => {
  await api.client().find(paths.configMaps("shop", "../secrets/a?b"));
  expect(api.requests[0].path).toBe("/api/v1/namespaces/shop/configmaps/..%2Fsecrets%2Fa%3Fb");
});

it.each([
  { when: "401", answer: (response) => refuse(response, 401), says: /got 401: refused; .* log in again/ },
  { when: "403", answer: (response) => refuse(response, 403, "bob may not"), says: /bob may not; this needs a role/ },
  { when: "a proxy's page", answer: (response) => response.writeHead(502).end("<html>"), says: /502: Bad Gateway/ },
  { when: "a reset", answer: (response) => response.destroy(), says: /cannot reach the cluster at http:/ },
  { when: "silence", answer: () => {}, timeoutMs: 50, says: /no answer within 0.05 s/ },
  { when: "half an answer", answer: (response) => response.write("{"), timeoutMs: 200, says: /no answer within/ },
])("turns $when into an error fit to print", async ({ answer, timeoutMs, says }) => {
  api.intercept = (_, response) => (answer(response), true);
  const call = api.client().get(shop, { timeoutMs });
  await expect(call).rejects.toThrow(InputError);
  await expect(call).rejects.toThrow(says);
});

it("ends a call on its signal", async () => {
  const ending = new AbortController();
  api.intercept = () => (ending.abort(new Error("enough")), true);
  await expect(api.client().get(shop, { signal: ending.signal })).rejects.toThrow(/^enough$/);
});

it.each([
  { method: "get", outcome: "fulfilled", sent: 2 },
  { method: "delete", outcome: "rejected", sent: 1 },
])("after losing a reused connection, a $method is sent $sent times", async ({ method, outcome, sent }) => {
  const client = api.client();
  await client.get(shop);
  api.intercept = (_, response) => api.requests.length === 2 && Boolean(response.destroy());
  expect(await Promise.allSettled([client[method](shop)])).toMatchObject([{ status: outcome }]);
  expect(api.requests).toHaveLength(1 + sent);
});

describe("credentials", () => {
  const tokens = () => api.requests.map((request) => request.headers.authorization);

  it("follows a token file as it rotates", async () => {
    const kubeconfig = kubeconfigFor({ server: api.url }, { tokenFile: "token" }, { token: "first\n" });
    const client = connect({ kubeconfig });
    await client.get(shop);
    writeFileSync(join(dirname(kubeconfig), "token"), "second");
    await client.get(shop);
    expect(tokens()).toEqual(["Bearer first", "Bearer second"]);
  });

  it("asks an exec plug-in once while its token lasts, and keeps the connection", async () => {
    const status = `{token: "t" + process.pid, expirationTimestamp: "2999-01-01T00:00:00Z"}`;
    const client = clientFor({ server: api.url }, plugIn(`console.log(JSON.stringify({status: ${status}}))`));
    await client.get(shop, { timeoutMs: 50_000 });
    await client.get(shop);
    expect(tokens()).toEqual([expect.stringMatching(/^Bearer t\d+$/), tokens()[0]]);
    expect(api.connections).toBe(1);
  });

  it("does not ask the plug-in again for a client with limits of its own", async () => {
    const status = `{token: "t" + process.pid, expirationTimestamp: "2999-01-01T00:00:00Z"}`;
    const client = clientFor({ server: api.url }, plugIn(`console.log(JSON.stringify({status: ${status}}))`));
    await client.get(shop, { timeoutMs: 50_000 });
    await client.limitedTo({ width: 1 }).get(shop);
    expect(tokens()).toEqual([expect.stringMatching(/^Bearer t\d+$/), tokens()[0]]);
  });

  it("passes on what a failing plug-in says", async () => {
    const client = clientFor({ server: api.url }, plugIn(`console.error("run login first"); process.exit(1)`));
    await expect(client.get(shop)).rejects.toThrow("run login first");
  });

  it("goes through the proxy that the kubeconfig names", async () => {
    const tunnels = [];
    const proxy = http.createServer().on("connect", (request, socket) => {
      tunnels.push(`http://${request.url}`);
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      const onward = net.connect(Number(new URL(api.url).port), "127.0.0.1");
      for (const end of [socket, onward]) end.on("error", () => {});
      socket.pipe(onward).pipe(socket);
    });
    await serving(proxy, (port) => clientFor({ server: api.url, "proxy-url": `http://127.0.0.1:${port}` }).get(shop));
    expect(tunnels).toEqual([api.url]);
  });

  it("checks the server against the kubeconfig's CA and name, and shows its own certificate", async () => {
    const [theirs, ours] = await Promise.all([1, 2].map(() => issueServing(["api"], { now: Date.now(), days: 1 })));
    const tls = { key: theirs.key, cert: theirs.cert, requestCert: true, rejectUnauthorized: false };
    const server = https.createServer(tls, ({ socket }, response) =>
      response.end(JSON.stringify(socket.getPeerX509Certificate().toString())),
    );
    await serving(server, async (port) => {
      const user = { "client-certificate-data": base64(ours.cert), "client-key": "key" };
      const cluster = { server: `https://127.0.0.1:${port}`, "tls-server-name": "api" };
      const trusting = (ca) =>
        clientFor({ ...cluster, "certificate-authority-data": base64(ca) }, user, { key: ours.key });
      expect(await trusting(theirs.ca).get(shop)).toBe(ours.cert);
      await expect(trusting(ours.ca).get(shop)).rejects.toThrow(/unable to verify/);
    });
  });
});
