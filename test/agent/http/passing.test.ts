import { once } from "node:events";
import { connect, createServer } from "node:net";
import { dialTcp } from "../../../src/agent/http/wire/sockets.js";
import { until } from "../../support/until.js";
import { chunked, get, head, listen, ok, Peer, post, startProxy, startWire } from "./rig.js";

const marker = { path: "/marked", replace: { codes: [418] } };
const teapot = ok().replace("200 OK", "418 I'm a Teapot");
const odd = "5;a=b;c\r\nhello\r\n00A \r\n0123456789\r\n0;last\r\nX-Sum: 1\r\nX-Other:2\r\n\r\n";

describe("what no rule matches", () => {
  it.each([
    ["odd spacing and case", "GET /a%20b?x=%ff HTTP/1.1\r\nhOsT:a\r\nX:  \xc3\xa0 \t\r\nX:\r\n\r\n", ok()],
    ["a body that looks like a request", post(get("/marked")), ok(ok())],
    [
      "chunks, extensions and trailers",
      head("PUT / HTTP/1.1", "Transfer-Encoding: Chunked") + odd,
      head("HTTP/1.1 200 OK", "transfer-encoding: gzip, chunked") + odd,
    ],
    [
      "interim responses",
      get(),
      head("HTTP/1.1 102 Processing") + head("HTTP/1.1 103 Early Hints", "Link: </a>") + ok(),
    ],
    ["HEAD", head("HEAD / HTTP/1.1"), head("HTTP/1.1 200 OK", "Content-Length: 500")],
    ["204", get(), head("HTTP/1.1 204 No Content")],
    ["304", get(), head("HTTP/1.1 304 Not Modified", "Transfer-Encoding: chunked")],
    ["HTTP/1.0", head("GET / HTTP/1.0", "Connection: keep-alive"), ok().replace("1.1", "1.0")],
    ["an invented method and status", head("BREW * HTTP/1.1"), head("HTTP/1.1 799", "Content-Length: 0")],
    ["a stray line end", post("a") + "\r\n", ok() + "\r\n"],
    ["a length given twice", post("a", "Content-Length: 1"), ok()],
    ["pipelining", get("/1") + head("HEAD /2 HTTP/1.1") + post("x"), ok("1") + ok("22").slice(0, -2) + ok("333")],
    ["a refused upgrade", get("/", "Upgrade: websocket"), ok()],
    ["a refused CONNECT", head("CONNECT a:443 HTTP/1.1"), head("HTTP/1.1 403 No", "Content-Length: 0")],
  ])("passes byte for byte with %s, and the next request is found", async (_, request, response) => {
    const { up, down, counts } = await startWire(marker);
    await up(request);
    await down(response);
    await up(get("/marked"));
    await down(ok(), teapot);
    expect(counts()).toEqual({ matched: 1, hits: 1, unreadable: 0, warnings: [] });
  });

  it("streams both bodies at once, after the server's own 100 Continue", async () => {
    const { up, down } = await startWire(marker);
    await up(head("POST / HTTP/1.1", "Expect: 100-continue", "Transfer-Encoding: chunked"));
    await down(head("HTTP/1.1 100 Continue"));
    await up("3\r\nab");
    await down(head("HTTP/1.1 200 OK", "Content-Length: 4") + "12");
    await up("c\r\n0\r\n\r\n");
    await down("34");
  });

  it("passes a half-close each way, and a body that runs until it", async () => {
    const { client, server, up, down, hasNoSockets } = await startWire(marker);
    await up(get());
    client.socket.end();
    await server.ends("FIN");
    await down(head("HTTP/1.0 200 OK") + ok());
    server.socket.end();
    await client.ends("FIN");
    await hasNoSockets();
  });

  it("lets a client send on after the server's FIN", async () => {
    const { client, server, up } = await startWire();
    server.socket.end();
    await client.ends("FIN");
    await up("more");
  });

  it.each(["client", "server"] as const)("passes on a reset from the %s", async (side) => {
    const wire = await startWire();
    await wire.up(get());
    wire[side].socket.resetAndDestroy();
    await wire[side === "client" ? "server" : "client"].ends("ECONNRESET");
    await wire.hasNoSockets();
  });

  it.each([
    ["an upgrade", get("/", "Upgrade: websocket"), head("HTTP/1.1 101 Switching Protocols", "Upgrade: websocket")],
    ["CONNECT", head("CONNECT a:80 HTTP/1.1"), head("HTTP/1.1 200 OK")],
  ])("leaves the tunnel after %s alone, also what was sent early", async (_, request, response) => {
    const { server, up, down, counts } = await startWire({ path: "/marked", abort: true });
    await up(request + get("/marked"), request);
    await down(response + "half a wor");
    await server.gets(get("/marked"));
    await up("GET");
    expect(counts()).toMatchObject({ matched: 0, unreadable: 0 });
  });

  it("hits the next request of a connection that is older than the fault", async () => {
    const { up, down, apply } = await startWire();
    await up(get("/marked"));
    await down(ok());
    await apply(marker);
    await up(get("/marked"));
    await down(ok(), teapot);
  });
});

describe("what cannot be read", () => {
  it.each([
    ["TLS", "\x16\x03\x01\x02\x00\x01", /is TLS/],
    ["a binary protocol", "\0\0\0\x08\x04\xd2\x16\x2f", /is not HTTP/],
    ["a line protocol", "PING\r\n", /is not HTTP/],
    ["a greeting with no line end", "hello", /is not HTTP/],
    ["bare line feeds", "GET / HTTP/1.1\r\nHost: a\n\n", /not well-formed/],
    ["a space before a colon", get("/", "Content-Length : 3"), /not well-formed/],
    ["a folded header", get("/", "A: b", " c"), /not well-formed/],
    ["a negative length", get("/", "Content-Length: -1"), /not well-formed/],
    ["an unknown transfer coding", get("/", "Transfer-Encoding: xchunked"), /not well-formed/],
    ["chunks in HTTP/1.0", chunked("POST / HTTP/1.0", ["a"]), /not well-formed/],
    ["a bad chunk", head("POST / HTTP/1.1", "Transfer-Encoding: chunked") + "1\r\nab\r\n", /not well-formed/],
    ["both framings", chunked("POST / HTTP/1.1", ["a"], "Content-Length: 3"), /both Content-Length and/],
    ["two lengths", post("ab", "Content-Length: 1"), /two lengths/],
    ["oversized headers", get("/", `Cookie: ${"a".repeat(70_000)}`), /too large/],
  ])("passes as bytes from %s on, and is counted", async (_, bytes, warning) => {
    const { up, down, counts } = await startWire(marker);
    await up(bytes);
    await up(get("/marked"));
    await down(ok() + ok());
    expect(counts()).toEqual({ matched: 0, hits: 0, unreadable: 1, warnings: [expect.stringMatching(warning)] });
  });

  it.each([
    ["no status line", "<html>"],
    ["both framings", chunked("HTTP/1.1 200 OK", ["a"], "Content-Length: 3")],
    ["oversized headers", ok("", `Set-Cookie: ${"a".repeat(70_000)}`)],
  ])("passes a response with %s, and half a request that was waiting", async (_, bytes) => {
    const { server, up, down, counts } = await startWire(marker);
    await up(get("/marked") + "GET /next", get("/marked"));
    await down(bytes);
    await server.gets("GET /next");
    expect(counts()).toMatchObject({ hits: 0, unreadable: 1 });
  });

  it("still hits the answer to a request that came before", async () => {
    const { up, down } = await startWire(marker);
    await up(get("/marked") + "\0");
    await down(ok() + "bye", teapot + "bye");
  });

  it("lets a server speak first", async () => {
    const { up, down, counts } = await startWire(marker);
    await down("220 mail\r\n");
    await up("EH");
    expect(counts()).toMatchObject({ unreadable: 1 });
  });

  it("counts an upgrade to h2c", async () => {
    const { up, down, counts } = await startWire(marker);
    await up(get("/", "Upgrade: h2c"));
    await down(head("HTTP/1.1 101 Switching Protocols", "Upgrade: h2c"));
    expect(counts().warnings).toEqual([expect.stringContaining("h2c")]);
  });

  it("tells a later fault of those that are still open, once", async () => {
    const { up, connect, apply, counts, proxy } = await startWire();
    const closed = await connect();
    await Promise.all([up("\x16\x03"), closed.up("\x16\x03")]);
    closed.client.socket.resetAndDestroy();
    await until(() => expect(proxy.openSockets).toBe(2));
    await apply(marker);
    await apply({ abort: true });
    expect(counts().warnings).toEqual(["once, a connection passed unread, since the traffic is TLS"]);
  });
});

describe("limits", () => {
  it("resets the client of a dead server, and says so", async () => {
    const gone = createServer();
    const port = await listen(gone);
    const rig = await startProxy(port);
    await once(gone.close(), "close");
    await rig.apply(marker);
    await new Peer(connect(rig.port, "127.0.0.1")).ends("ECONNRESET");
    expect(rig.counts()).toMatchObject({ hits: 0, warnings: [expect.stringContaining("could not reach the server")] });
    await rig.hasNoSockets();
  });

  it("lets 32 requests of a flood through at a time, and keeps their answers apart", async () => {
    const { client, server, down } = await startWire(marker);
    const paths = Array.from({ length: 320 }, (_, index) => (index % 7 ? `/${index}` : "/marked"));
    client.send(paths.map((path) => get(path)).join(""));
    while (paths.length > 0) {
      const batch = paths.splice(0, 32);
      await server.gets(batch.map((path) => get(path)).join(""));
      expect(server.received).toBe("");
      await down(ok().repeat(32), batch.map((path) => (path === "/marked" ? teapot : ok())).join(""));
    }
  });

  it("holds a server back for a slow reader, and then delivers it all", async () => {
    const [block, blocks] = [Buffer.alloc(2 ** 20), 128];
    const start = head("HTTP/1.1 200 OK", `Content-Length: ${block.length * blocks}`);
    let sent = 0;
    const server = createServer(async (socket) => {
      await once(socket, "data");
      socket.write(start);
      for (; sent < blocks; sent++) await new Promise((resolve) => socket.write(block, resolve));
      socket.end();
    });
    const { port } = await startProxy(await listen(server));
    const client = await dialTcp("127.0.0.1", port);
    client.write(get());
    let before = 0;
    await until(() => expect(before > 0 && before === sent ? "stalled" : (before = sent)).toBe("stalled"), {
      everyMs: 300,
    });
    expect(sent).toBeLessThan(blocks / 2);
    let received = 0;
    for await (const chunk of client) received += chunk.length;
    expect(received).toBe(start.length + block.length * blocks);
  });
});

describe("a connection that is retired", () => {
  it("finishes its request, and tells the client to close", async () => {
    const { up, down, accepted } = await startWire();
    await up(get());
    accepted[0].retire();
    await down(ok(), head("HTTP/1.1 200 OK", "Content-Length: 2", "Connection: close") + "ok");
  });

  it("is closed if it is quiet, but not in the middle of a request", async () => {
    const { client, up, accepted, connect } = await startWire();
    const quiet = await connect();
    await up(post("ab").slice(0, -1));
    accepted.forEach((connection) => connection.retire());
    await quiet.client.ends("FIN");
    await up("b");
    expect(client.ending).toBeUndefined();
  });
});
