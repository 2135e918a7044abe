// The failures that test/cli/cluster-errors.test.ts does not put to every command, and proxies.
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { KubeClient } from "../../src/kube/client.js";
import { ApiError } from "../../src/kube/errors.js";
import { findAccess } from "../../src/kube/kubeconfig.js";
import { proxyFor } from "../../src/kube/proxy.js";
import { issueServing } from "../../src/pki/issue.js";
import { closedAddress } from "../support/agent.js";
import { kubeconfigFor } from "../support/api-server.js";

const servers = [];
afterAll(() => servers.forEach((server) => server.close().closeAllConnections()));
async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  servers.push(server);
  return server.address().port;
}

const base64 = (text) => Buffer.from(text).toString("base64");
const call = (cluster, user = {}, env = {}) =>
  new KubeClient(findAccess({ kubeconfig: kubeconfigFor(cluster, user) }, env)).get("/version");

async function secure(host, { now = Date.now(), ...tls } = {}) {
  const { key, cert, ca } = await issueServing([host], { now, days: 1 });
  const port = await listen(https.createServer({ key, cert, ...tls }, (_, response) => response.end('"reached"')));
  return { server: `https://127.0.0.1:${port}`, "certificate-authority-data": base64(ca) };
}
const web = async (scheme) => ({
  server: `${scheme}://127.0.0.1:${await listen(http.createServer((_, response) => response.end("<html>")))}`,
});

it.each([
  ["another name", () => secure("other.test"), {}, /for another name.*tls-server-name/],
  ["an expired certificate", () => secure("127.0.0.1", { now: Date.now() - 3e8 }), {}, /out of date.*clock/],
  [
    "a wanted client certificate",
    () => secure("127.0.0.1", { requestCert: true }),
    {},
    /client certificate, so log in/,
  ],
  ["a damaged key", () => secure("127.0.0.1"), { "client-key-data": base64("x") }, /key is damaged/],
  ["a lost file", () => web("http"), { "client-key": "gone" }, /^cannot get the credentials.*gone.*log in again/],
  ["a web page", () => web("http"), {}, /no Kubernetes API/],
  ["a port with no TLS", () => web("https"), {}, /: wrong version number; what answers is no Kubernetes API/],
])("names %s", async (_, cluster, user, says) => {
  await expect(call(await cluster(), user)).rejects.toThrow(says);
});

const chaos = "/apis/chaos-mesh.org/v1alpha1";
it.each([
  [404, `GET ${chaos}/namespaces/a/podchaos got 404: whatever`, /its CRD is missing.*if you installed with Helm/],
  [404, `POST ${chaos}/namespaces/a/podchaos got 404: Not Found`, /its CRD is missing/],
  [404, `POST ${chaos}/namespaces/a/podchaos got 404: namespaces "a" not found`, /not found$/],
  [404, `GET ${chaos}/selectors/a got 404: selectors.chaos-mesh.org "a" not found`, /not found$/],
  [403, 'GET /api/v1/pods got 403: User "system:anonymous" cannot list', /no credentials.*log in/],
  [403, "POST /api/v1/pods got 403: exceeded quota: small", /small$/],
])("advises on %d, %s", (status, message, says) => {
  expect(new ApiError(status, message).message).toMatch(says);
});

describe("a proxy from the environment", () => {
  it.each([
    ["https://api.shop.test", "", true],
    ["https://localhost:6443", "", false],
    ["https://127.0.0.2", "", false],
    ["https://[::1]:6443", "", false],
    ["http://api.shop.test", "", false],
    ["https://api.shop.test", "*", false],
    ["https://api.shop.test", "a.test, Shop.test", false],
    ["https://api.shop.test", "hop.test", true],
    ["https://api.shop.test", "*.shop.test", false],
    ["https://shop.test", ".shop.test", true],
    ["https://shop.test", "shop.test:443", false],
    ["https://shop.test:6443", "shop.test:443", true],
    ["https://192.0.2.7", "192.0.2.0/24", false],
    ["https://192.0.2.7", "192.0.2.0/99,2.7,192.0.3.0/24,::/0", true],
    ["https://[2001:db8::1]", "2001:db8::/32", false],
  ])("for %s with no_proxy=%s: %s", (server, no_proxy, isUsed) => {
    expect(proxyFor(server, { HTTPS_PROXY: "proxy.test:3128", no_proxy })).toBe(
      isUsed ? "http://proxy.test:3128" : undefined,
    );
  });

  it("carries the call, and the cluster's certificate is still checked", async () => {
    const cluster = await secure("api.test");
    const asked = [];
    const proxy = http.createServer().on("connect", ({ url }, socket) => {
      asked.push(url);
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      const onward = net.connect(Number(new URL(cluster.server).port), "127.0.0.1");
      for (const end of [socket, onward]) end.on("error", () => {});
      socket.pipe(onward).pipe(socket);
    });
    const env = { HTTPS_PROXY: `http://127.0.0.1:${await listen(proxy)}` };
    expect(await call({ ...cluster, server: "https://api.test:6443" }, {}, env)).toBe("reached");
    await expect(call({ server: "https://api.test:6443" }, {}, env)).rejects.toThrow(/not from the kubeconfig's CA/);
    expect(asked).toEqual(["api.test:6443", "api.test:6443"]);
  });

  it("is named when it fails, without its password", async () => {
    const address = await closedAddress();
    const { message } = await call(
      { server: "https://api.test" },
      {},
      { HTTPS_PROXY: `http://me:hush@${address}` },
    ).catch((error) => error);
    expect(message).toMatch(new RegExp(`through the proxy ${address}: .*check the proxy`));
    expect(message).not.toContain("hush");
  });

  it("is refused if it is no URL", () => {
    expect(() => call({ server: "https://api.test" }, {}, { HTTPS_PROXY: "ftp://x" })).toThrow(
      /HTTPS_PROXY.* is not a URL/,
    );
  });
});
