// A proxy on loopback, and peers that send and expect exact bytes. All of it is closed after each test.
import assert from "node:assert";
import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { HttpProxy, type Accepted, type Route } from "../../../src/agent/http/proxy.js";
import { dialTcp } from "../../../src/agent/http/wire/sockets.js";
import { checkHttpRule, type HttpDraft } from "../../../src/api/http/check.js";
import { until, untilTrue } from "../../support/until.js";

const cleanUps: (() => void)[] = [];
const errors: string[] = [];
afterEach(() => {
  cleanUps.splice(0).forEach((cleanUp) => cleanUp());
  expect(errors.splice(0)).toEqual([]);
});

export async function listen(server: Server) {
  server.on("connection", (socket) => cleanUps.push(() => socket.destroy()));
  cleanUps.push(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

export async function startProxy(upstreamPort: number, route: Partial<Route> = {}) {
  const proxy = new HttpProxy({ info() {}, error: (message) => errors.push(message) });
  const accepted: Accepted[] = [];
  const dial = () => dialTcp("127.0.0.1", upstreamPort);
  const port = await listen(
    createServer({ allowHalfOpen: true }, (socket) => accepted.push(proxy.accept(socket, { dial, ...route }))),
  );
  cleanUps.push(() => proxy.close());
  return {
    proxy,
    accepted,
    port,
    url: `http://127.0.0.1:${port}`,
    apply: (draft: HttpDraft, id = "f") => proxy.apply(id, checkHttpRule(draft)),
    counts: (id = "f") => proxy.counts(id),
    hasMatched: (matched: number, id = "f") => until(() => expect(proxy.counts(id).matched).toBe(matched)),
    hasNoSockets: () => until(() => expect(proxy.openSockets).toBe(0)),
  };
}

/** Text has one character a byte. */
export class Peer {
  received = "";
  ending?: string;

  constructor(readonly socket: Socket) {
    cleanUps.push(() => socket.destroy());
    socket.setNoDelay(true);
    socket.on("data", (chunk) => (this.received += chunk.toString("latin1")));
    socket.on("end", () => (this.ending ??= "FIN"));
    socket.on("error", (error: NodeJS.ErrnoException) => (this.ending ??= error.code));
  }

  send(text: string) {
    this.socket.write(text, "latin1");
  }

  /** Expects exactly these bytes next. */
  async gets(text: string) {
    const hasAll = () => this.received.length >= text.length || !text.startsWith(this.received) || this.ending;
    // A failing `expect` each millisecond, for many peers, would starve the proxy that shares this thread.
    await until(() => assert.ok(hasAll(), "the bytes have not all come"), { everyMs: 1 });
    expect(this.received.slice(0, text.length)).toBe(text);
    this.received = this.received.slice(text.length);
  }

  /** Expects this ending, and nothing before it. */
  async ends(ending: string) {
    await untilTrue(() => this.ending);
    expect([this.received, this.ending]).toEqual(["", ending]);
  }
}

/** A proxy with one connection through it, both ends of which the test speaks for. */
export async function startWire(draft?: HttpDraft, route?: Partial<Route>) {
  const servers: Peer[] = [];
  const upstream = createServer({ allowHalfOpen: true }, (socket) => servers.push(new Peer(socket)));
  const rig = await startProxy(await listen(upstream), route);
  if (draft) await rig.apply(draft);
  const nextServer = (): Promise<Peer> => untilTrue(() => servers.shift());
  async function connect() {
    const client = new Peer(await dialTcp("127.0.0.1", rig.port));
    const server = await nextServer();
    const up = (sent: string, arrives = sent) => (client.send(sent), server.gets(arrives));
    const down = (sent: string, arrives = sent) => (server.send(sent), client.gets(arrives));
    return { client, server, up, down };
  }
  return { ...rig, ...(await connect()), connect, nextServer };
}

export const head = (...lines: string[]) => `${lines.join("\r\n")}\r\n\r\n`;
export const get = (path = "/", ...headers: string[]) => head(`GET ${path} HTTP/1.1`, "Host: a", ...headers);
export const sized = (line: string, body: string, ...headers: string[]) =>
  head(line, ...headers, `Content-Length: ${body.length}`) + body;
export const post = (body: string, ...headers: string[]) => sized("POST / HTTP/1.1", body, "Host: a", ...headers);
export const ok = (body = "ok", ...headers: string[]) => sized("HTTP/1.1 200 OK", body, ...headers);
export const chunked = (line: string, chunks: string[], ...headers: string[]) =>
  head(line, ...headers, "Transfer-Encoding: chunked") +
  [...chunks, ""].map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`).join("");

export const delayOf = (ms: number) => ({ minMs: ms, maxMs: ms });
/** Longer than any test, so what it holds arrives only if it is released. */
export const forEver = delayOf(600_000);
