import { once } from "node:events";
import { Agent } from "node:https";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { folderOf, pod, review, serveFiles, sidecar } from "../support/webhook.js";

const MiB = 1 << 20;
const folder = folderOf(sidecar("logger"));
const sound = JSON.stringify(review(pod("logger")));
const changed = (fields) => JSON.stringify(review(pod("logger"), fields));
const head = (...lines) =>
  ["POST /inject-v1-pod HTTP/1.1", "Host: localhost", "Content-Type: application/json", ...lines, "\r\n"].join("\r\n");
const chunked = { headers: { "Content-Type": "application/json", "Transfer-Encoding": "chunked" } };

let webhook;
beforeAll(async () => void (webhook = await serveFiles([folder])));

it.each([
  { what: "no body", body: "", says: "not JSON" },
  { what: "cut-off JSON", body: sound.slice(0, -9), says: "not JSON" },
  { what: "UTF-16", body: Buffer.from(sound, "utf16le"), says: "not JSON" },
  { what: "null", body: "null", says: "kind must be" },
  { what: "a bare pod", body: JSON.stringify(pod()), says: "kind must be" },
  { what: "an unknown version", body: JSON.stringify(review(pod(), {}, "admission.k8s.io/v2")), says: "apiVersion" },
  { what: "no request", body: JSON.stringify({ ...review(pod()), request: [] }), says: "request must be" },
  { what: "no uid", body: changed({ uid: undefined }), says: "request.uid" },
  { what: "no operation", body: changed({ operation: 1 }), says: "request.operation" },
  { what: "a namespace that is no text", body: changed({ namespace: {} }), says: "request.namespace" },
  { what: "no object", body: changed({ object: null }), says: "request.object" },
  {
    what: "annotations that are a list",
    body: changed({ object: { metadata: { annotations: [] } } }),
    says: "annotations",
  },
  { what: "a null container", body: changed({ object: { spec: { containers: [null] } } }), says: "containers" },
  { what: "deep arrays", body: "[".repeat(6 * MiB), says: "nested more than 500" },
  { what: "deep objects", body: '{"a":'.repeat(501) + "1" + "}".repeat(501), says: "nested more than 500" },
  { what: "a million objects", body: `[${"{},".repeat(1e6)}0]`, status: 413, says: "250000 objects" },
  { what: "a byte too many", body: sound.padEnd(7 * MiB + 1), status: 413, says: "7 MiB" },
  { what: "a byte too many, in chunks", body: sound.padEnd(7 * MiB + 1), options: chunked, status: 413, says: "7 MiB" },
  {
    what: "YAML",
    body: sound,
    options: { headers: { "Content-Type": "application/yaml" } },
    status: 415,
    says: "application/json",
  },
  { what: "no content type", body: sound, options: { headers: {} }, status: 415, says: "application/json" },
  { what: "a GET", status: 405, says: "POST" },
  { what: "another path", path: "/inject-v1-pod/x", body: sound, status: 404, says: "/inject-v1-pod or" },
])("refuses $what, and serves on", async ({ path = "/inject-v1-pod", body, options, status = 400, says }) => {
  const before = await webhook.metric(`refused_requests_total{code="${status}"}`);
  expect(await webhook.call(path, body, options)).toMatchObject({ status, body: expect.stringContaining(says) });
  expect(await webhook.metric(`refused_requests_total{code="${status}"}`)).toBe(before + 1);
  expect(await webhook.imageFor("logger")).toBe("first");
});

it.each([
  { what: "exactly 7 MiB", body: sound.padEnd(7 * MiB) },
  { what: "exactly 7 MiB, in chunks", body: sound.padEnd(7 * MiB), options: chunked },
  { what: "a charset", body: sound, options: { headers: { "Content-Type": "Application/JSON; charset=utf-8" } } },
  { what: "brackets in a string", body: changed({ name: '\\"' + "[".repeat(9999) }) },
])("takes $what", async ({ body, options }) => {
  expect((await webhook.call("/inject-v1-pod", body, options)).body).toContain("JSONPatch");
});

it("refuses a declared size before any of the body is sent", async () => {
  const socket = await webhook.socket();
  socket.write(head(`Content-Length: ${1000 * MiB}`));
  expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 413/);
  socket.destroy();
});

it("gets its refusal to a client that reads only when it has sent everything", async () => {
  const socket = (await webhook.socket()).pause();
  const request = head(`Content-Length: ${30 * MiB}`, "Connection: close") + " ".repeat(30 * MiB);
  await new Promise((resolve, reject) => socket.on("error", reject).write(request, resolve));
  expect(await text(socket)).toMatch(/^HTTP\/1.1 413[^]*7 MiB\n$/);
});

it("serves on after a sender hangs up in mid-body", async () => {
  const socket = await webhook.socket();
  await new Promise((resolve) => socket.write(head("Content-Length: 100") + "{", resolve));
  socket.destroy();
  expect(await webhook.imageFor("logger")).toBe("first");
});

it("takes a body that comes a byte at a time", async () => {
  const socket = await webhook.socket();
  const chunks = Array.from(sound, (character) => `1\r\n${character}\r\n`).join("");
  socket.write(`${head("Transfer-Encoding: chunked", "Connection: close")}${chunks}0\r\n\r\n`);
  expect(await text(socket)).toContain("JSONPatch");
});

it("reads four large bodies at a time, holds up no small one, and answers them all", async () => {
  // Too much for the sockets' buffers, so the write ends only if the server reads it.
  const begun = head(`Content-Length: ${7 * MiB}`) + " ".repeat(7 * MiB - 1);
  const stalled = await Promise.all(Array.from({ length: 4 }, () => webhook.socket()));
  await Promise.all(stalled.map((socket) => new Promise((resolve) => socket.write(begun, resolve))));
  let answered = 0;
  const large = Array.from({ length: 8 }, () =>
    webhook.call("/inject-v1-pod", sound.padEnd(MiB)).finally(() => answered++),
  );
  for (let count = 0; count < 20; count++) expect(await webhook.imageFor("logger")).toBe("first");
  expect(answered).toBe(0);
  for (const socket of stalled) socket.destroy();
  for (const { body } of await Promise.all(large)) expect(body).toContain("JSONPatch");
});

describe("with a short send timeout", () => {
  let impatient;
  beforeAll(async () => void (impatient = await serveFiles([folder], { sendTimeoutMs: 1500 })));

  it.concurrent.each([
    { where: "in the headers", sent: "POST /inject-v1-pod HTTP/1.1\r\n", status: 408 },
    { where: "in the body", sent: head("Content-Length: 100") + "{", status: 408 },
    { where: "after a refusal", sent: head(`Content-Length: ${8 * MiB}`) + "{", status: 413 },
  ])("hangs up on a sender that stalls $where", async ({ sent, status }) => {
    const socket = await impatient.socket();
    socket.write(sent);
    expect(await text(socket)).toMatch(new RegExp(`^HTTP/1.1 ${status}`));
  });

  it.concurrent("hangs up on a client that never shakes hands", async () => {
    expect(await text(connect(Number(new URL(impatient.url).port), "127.0.0.1"))).toBe("");
  });

  it.concurrent("keeps an idle connection past that and Node's own 5 s, and promises more than 90 s", async () => {
    const agent = new Agent({ keepAlive: true });
    const { headers } = await impatient.call("/inject-v1-pod", sound, { agent });
    expect(Number(/timeout=(\d+)/.exec(headers["keep-alive"])[1])).toBeGreaterThan(90);
    await sleep(6500);
    expect(await impatient.call("/inject-v1-pod", sound, { agent })).toMatchObject({ status: 200, reused: true });
    agent.destroy();
  });
});

it("answers 500 without a stack when the metrics fail", async () => {
  let failing = false;
  const faulty = await serveFiles([folder], {}, (all) => {
    const catalog = () => (failing ? undefined : all.source.catalog());
    return { ...all, source: { ...all.source, catalog } };
  });
  failing = true;
  expect(await faulty.call("/metrics")).toMatchObject({ status: 500, body: "internal error; see the webhook's log\n" });
});
