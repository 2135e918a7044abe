import { once } from "node:events";
import { copyFileSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { Agent } from "node:https";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { X509Certificate } from "node:crypto";
import { paths } from "../../src/kube/paths.js";
import { writeDevelopmentCertificates } from "../../src/pki/development.js";
import { FakeApiServer } from "../support/api-server.js";
import { pillion, scratch } from "../support/cli.js";
import { configMap, folderOf, pod, review, runWebhook, sidecar } from "../support/webhook.js";

const files = ["--templates", folderOf(sidecar("logger"))];
const body = JSON.stringify(review(pod("logger")));

it("makes its certificate, serves, and logs JSON on standard error alone", async () => {
  const webhook = await runWebhook(files);
  expect(await webhook.imageFor("logger")).toBe("first");
  expect(await webhook.call("/healthz")).toMatchObject({ status: 200 });
  expect(await webhook.call("/readyz")).toMatchObject({ status: 200 });
  expect((await webhook.call("/metrics")).body).toMatch(/^process_resident_memory_bytes \d+/m);
  expect(await webhook.logged(/^injected/)).toMatchObject({ level: "info", name: "web" });
  expect(webhook.output.stdout).toBe("");
});

it("takes its labels and image from the environment", async () => {
  const own = configMap("own", { role: "sidecar" }, { data: "containers: [{name: own, image: '{{.Image}}'}]" });
  const env = { TEMPLATE_LABELS: "role:sidecar", PILLION_IMAGE: "example.com/pillion:9" };
  expect(await (await runWebhook(["-t", folderOf(own)], { env })).imageFor("own")).toBe("example.com/pillion:9");
});

it.each([
  { args: [...files, "--listen", "8443"], says: "127.0.0.1:8443" },
  { args: [...files, "--listen", ":70000"], says: "--listen" },
  { args: [...files, "--on-error", "ignore"], says: "admit, deny" },
  { args: [...files, "--shutdown-delay", "5"], says: "has no unit" },
  { args: [...files, "--shutdown-delay", "999h"], says: "24h at most" },
  { args: [...files, "--template-labels", "a"], says: "key=value" },
  { args: [...files, "--template-namespace", "A/b"], says: "lower-case" },
  { args: [...files, "--context", "a"], says: "cannot be used with" },
  { args: ["--templates", "/nowhere"], says: "/nowhere" },
  { args: [], says: "no kubeconfig" },
])("exits with 2 and says $says", ({ args, says }) => {
  const { status, stderr } = pillion(["webhook", ...args], { cwd: scratch() });
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(says) });
  expect(stderr).not.toMatch(/^\s+at /m);
});

it("says so when its port is taken", async () => {
  const { url, certDir } = await runWebhook(files);
  const { status, stderr } = pillion(["webhook", ...files, "--cert-dir", certDir, "--listen", new URL(url).host]);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/already in use.*--listen/) });
});

it("has swapped certificate files in its next handshake, and keeps them when the next key does not match", async () => {
  const [first, second, mismatched, certDir] = [scratch(), scratch(), scratch(), scratch()];
  for (const folder of [first, second, mismatched]) await writeDevelopmentCertificates(folder);
  copyFileSync(join(first, "tls.key"), join(mismatched, "tls.key"));
  const swapTo = (folder) => {
    symlinkSync(folder, join(certDir, "..new"));
    renameSync(join(certDir, "..new"), join(certDir, "..data"));
  };
  swapTo(first);
  for (const name of ["tls.key", "tls.crt", "ca.crt"]) symlinkSync(join("..data", name), join(certDir, name));
  const webhook = await runWebhook(files, { certDir });
  const expectServing = async (folder) => {
    const socket = await webhook.socket(readFileSync(join(folder, "ca.crt")));
    const { fingerprint256 } = new X509Certificate(readFileSync(join(folder, "tls.crt")));
    expect(socket.getPeerCertificate().fingerprint256).toBe(fingerprint256);
    socket.end();
  };
  await expectServing(first);
  swapTo(second);
  await webhook.logged(/new certificate/);
  await expectServing(second);
  swapTo(mismatched);
  await webhook.logged(/does not match/);
  await expectServing(second);
});

it("serves a cluster from a kubeconfig, and sends the Events that are waiting before it exits", async () => {
  const api = await FakeApiServer.start();
  api.put(paths.namespaces("shop"), { metadata: { labels: { "admission-webhook": "enabled" } } });
  api.put(paths.configMaps("chaos", "logger"), sidecar("logger"));
  const env = { KUBECONFIG: api.kubeconfig, TEMPLATE_NAMESPACE: "chaos" };
  const webhook = await runWebhook(["--shutdown-delay", "0", "--on-error", "deny"], { env });
  await webhook.logged(/^ready/);
  expect(await webhook.imageFor("logger")).toBe("first");
  const answers = await Promise.all(["a", "b"].map((request) => webhook.admit(pod(request))));
  expect(answers).toMatchObject([{ allowed: false }, { allowed: false }]);
  webhook.child.kill("SIGTERM");
  expect(await webhook.exited).toEqual([0, null]);
  expect(api.list(paths.events())).toHaveLength(2);
  await api.close();
});

it.each([
  { reader: "has stalled", how: "pause" },
  { reader: "is gone", how: "destroy" },
])("serves and exits though the reader of its log $reader", async ({ how }) => {
  const webhook = await runWebhook([...files, "--shutdown-delay", "0"]);
  webhook.child.stderr[how]();
  const wordy = pod("logger", { name: "a".repeat(500_000) });
  for (let sent = 0; sent < 6; sent++) expect((await webhook.admit(wordy)).patch).toBeDefined();
  webhook.child.kill("SIGTERM");
  expect(await once(webhook.child, "exit")).toEqual([0, null]);
});

describe("on SIGTERM", () => {
  it("fails no request under load, turns unready, and closes each connection with an answer", async () => {
    const webhook = await runWebhook([...files, "--shutdown-delay", "4s"]);
    const [busy, idle] = [new Agent({ keepAlive: true }), new Agent({ keepAlive: true })];
    await webhook.call("/healthz", undefined, { agent: idle });
    let answers = 0;
    // As the API server does, each goes elsewhere once its connection is closed.
    const caller = async () => {
      for (;;) {
        const answer = await webhook.call("/inject-v1-pod", body, { agent: busy });
        expect(answer.body).toContain("JSONPatch");
        if (++answers === 200) webhook.child.kill("SIGTERM");
        if (answer.headers.connection === "close") return;
      }
    };
    await Promise.all(Array.from({ length: 16 }, caller));
    const closing = { headers: { connection: "close" } };
    expect(await webhook.call("/inject-v1-pod", body, { agent: idle })).toMatchObject({
      status: 200,
      reused: true,
      ...closing,
    });
    expect(await webhook.call("/readyz", undefined, { agent: busy })).toMatchObject({ status: 503, ...closing });
    expect(await webhook.call("/healthz")).toMatchObject({ status: 200 });
    expect(await webhook.exited).toEqual([0, null]);
    expect(webhook.logs().filter(({ msg }) => msg === "injected")).toHaveLength(answers + 1);
  });

  it("finishes a request that is under way when the port closes, and is not held by an idle connection", async () => {
    const webhook = await runWebhook([...files, "--shutdown-delay", "0"]);
    const [idle, slow] = [await webhook.socket(), await webhook.socket()];
    idle.write("GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n");
    const headers = `Host: a\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\nExpect: 100-continue`;
    slow.write(`POST /inject-v1-pod HTTP/1.1\r\n${headers}\r\n\r\n`);
    await Promise.all([once(idle, "data"), once(slow, "data")]);
    webhook.child.kill("SIGTERM");
    await once(idle, "close");
    slow.write(body);
    expect(await text(slow)).toMatch(/200 OK[^]*Connection: close[^]*JSONPatch/);
    expect(await webhook.exited).toEqual([0, null]);
  });
});

it.each(["SIGINT", "SIGTERM SIGINT"])("does not wait out its delay after %s", async (signals) => {
  const webhook = await runWebhook([...files, "--shutdown-delay", "1h"]);
  for (const signal of signals.split(" ")) webhook.child.kill(signal);
  expect(await webhook.exited).toEqual([0, null]);
});
