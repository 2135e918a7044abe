import { gzipSync } from "node:zlib";
import { chunked, get, head, ok, post, sized, startWire } from "./rig.js";

const body = (text: string) => ({ body: Buffer.from(text) });
const utf8 = (text: string) => Buffer.from(text).toString("latin1");
const addB = { patch: { body: '{"b":2}' } };
const headRequest = head("HEAD / HTTP/1.1");

/** One exchange under a rule, then one more on the same sockets after it has ended. Gives the final counts. */
async function exchange(draft, [request, arrives = request]: string[], [response, returns = response]: string[]) {
  const { client, server, up, down, proxy } = await startWire(draft);
  await up(request, arrives);
  await down(response, returns);
  const counts = await proxy.recover("f");
  await up(get("/next"));
  await down(ok("next"));
  expect([client.received, server.received]).toEqual(["", ""]);
  return counts;
}

describe("a request", () => {
  it.each([
    ["path, keeping the query", { replace: { path: "/new" } }, get("/old?a=%7e"), get("/new?a=%7e")],
    ["path in a whole URL", { replace: { path: "/new" } }, get("http://a:1?q"), get("http://a:1/new?q")],
    ["method", { replace: { method: "PURGE" } }, get(), get().replace("GET", "PURGE")],
    [
      "queries, replaced and then added",
      { replace: { queries: [["p", "é &"]] }, patch: { queries: [["p", "4"]] } },
      get("/?p=1&k=%7e&%70=3&flag"),
      get("/?k=%7e&flag&p=%C3%A9+%26&p=4"),
    ],
    [
      "headers, set, removed and added",
      {
        replace: {
          headers: [
            ["a", "new"],
            ["N", "1"],
          ],
          removeHeaders: ["b"],
        },
        patch: { headers: [["C", "2"]] },
      },
      get("/", "A: 1", "B: 1", "a: 2", "b: 2", "C: \xc3\xa0"),
      get("/", "A: new", "C: \xc3\xa0", "N: 1", "C: 2"),
    ],
    [
      "header, with its chunks kept",
      { patch: { headers: [["Transfer-Note", "1"]] } },
      chunked("PUT / HTTP/1.1", ["a", "b"]),
      chunked("PUT / HTTP/1.1", ["a", "b"]).replace("\r\n\r\n", "\r\nTransfer-Note: 1\r\n\r\n"),
    ],
    ["body", { replace: body("é") }, post("longer", "Content-MD5: x", "Content-Encoding: br"), post(utf8("é"))],
    ["body where it had none", { replace: body("new") }, get(), get("/", "Content-Length: 3") + "new"],
    ["body in place of chunks", { replace: body("") }, chunked("POST / HTTP/1.1", [get()], "Host: a"), post("")],
    ["JSON member", addB, chunked("POST / HTTP/1.1", ['{"a"', ":1}"], "Host: a"), post('{"a":1,"b":2}')],
  ])("gets a new %s", async (_, action, sent, arrives) => {
    expect(await exchange({ target: "Request", ...action }, [sent, arrives], [ok()])).toMatchObject({ hits: 1 });
  });

  it.each([
    ["GET", "HEAD", head("HTTP/1.1 200 OK", "Content-Length: 9"), ok("")],
    ["HEAD", "GET", ok("text"), ok("text").slice(0, -4)],
  ])("that goes from %s to %s gets the answer that its client can read", async (from, method, response, returns) => {
    const requests = [from, method].map((name) => head(`${name} / HTTP/1.1`));
    await exchange({ replace: { method } }, requests, [response, returns]);
  });

  it.each([
    ["replaced", { replace: body('{"b":2}') }],
    ["patched", addB],
  ])("that awaits 100 Continue gets exactly one when its body is %s", async (_, action) => {
    const { client, server, down } = await startWire({ target: "Request", ...action });
    client.send(post("{}", "Expect: 100-continue").slice(0, -2));
    await client.gets(head("HTTP/1.1 100 Continue"));
    client.send("{}");
    await server.gets(post('{"b":2}', "Expect: 100-continue"));
    await down(head("HTTP/1.1 100 Continue") + ok(), ok());
  });

  it("is reset if the body that was replaced turns out malformed", async () => {
    const { client, server, up } = await startWire({ target: "Request", replace: body("") });
    await up(head("POST / HTTP/1.1", "Host: a", "Transfer-Encoding: chunked"), post(""));
    client.send(get("/smuggled"));
    await server.ends("ECONNRESET");
  });

  it.each(["Request", "Response"])("of gRPC-Web gets its status, on the %s", async (target) => {
    const { client, server, up, down } = await startWire({ target, grpcStatus: { code: 14, message: "é" } });
    const type = "Content-Type: application/grpc-web";
    client.send(post("call", type));
    if (target === "Response") await server.gets(post("call", type)).then(() => server.send(ok()));
    await client.gets(ok("", type, "grpc-status: 14", "grpc-message: %C3%A9"));
    await up(post("plain"));
    await down(ok());
  });
});

describe("a response", () => {
  const unavailable = "HTTP/1.1 503 Service Unavailable";
  const stale = ['ETag: "1"', "Last-Modified: then", "Content-Digest: a", "Digest: b", "Content-Encoding: gzip"];
  it.each([
    ["a status", { codes: [503] }, ok("kept", 'ETag: "1"'), sized(unavailable, "kept", 'ETag: "1"')],
    ["an invented status", { codes: [799] }, ok(), sized("HTTP/1.1 799 ", "ok")],
    [
      "a status with a body to suit",
      { codes: [503], statusBody: true },
      ok("{}", "Content-Type: a/b"),
      sized(unavailable, "503 Service Unavailable\n", "Content-Type: text/plain"),
    ],
    ["204", { codes: [204], statusBody: true }, ok("dropped"), head("HTTP/1.1 204 No Content")],
    ["304", { codes: [304] }, chunked("HTTP/1.1 200 OK", ["dropped"]), head("HTTP/1.1 304 Not Modified")],
    ["a status in place of 204", { codes: [503] }, head("HTTP/1.1 204 No Content"), sized(unavailable, "")],
    ["a status in place of 304", { codes: [200] }, head("HTTP/1.1 304 Same", "Content-Length: 7", ...stale), ok("")],
    ["a longer body", body("much longer"), ok("a", ...stale), ok("much longer")],
    ["a shorter body", body("a"), ok("x".repeat(300_000)), ok("a")],
    ["an empty body", body(""), ok(), ok("")],
    ["a multibyte body", body("日本🙂"), ok(), ok(utf8("日本🙂"))],
    ["a body in place of chunks", body("new"), chunked("HTTP/1.1 200 OK", ["a", "b"], "Trailer: X"), ok("new")],
    [
      "a whole body in place of a range",
      body("new"),
      sized("HTTP/1.1 206 Part", "a", "Content-Range: bytes 0-0/9"),
      ok("new"),
    ],
    [
      "the rule's own ETag",
      { ...body("new"), headers: [["ETag", "2"]] },
      ok("a", "ETag: 1"),
      head("HTTP/1.1 200 OK", "Content-Length: 3", "ETag: 2") + "new",
    ],
  ])("gets %s", async (_, replace, sent, returns) => {
    expect(await exchange({ target: "Response", replace }, [get()], [sent, returns])).toMatchObject({ hits: 1 });
  });

  it("to HEAD gets the new body's length and no body", async () => {
    await exchange({ replace: body("four") }, [headRequest], [ok("a").slice(0, -1), ok("four").slice(0, -4)]);
  });

  it.each([
    ["a body for 204", { replace: body("a") }, get(), head("HTTP/1.1 204 No Content")],
    ["a patch for HEAD", addB, headRequest, ok("{}").slice(0, -2)],
    [
      "the removal of an absent header",
      { replace: { removeHeaders: ["x"] } },
      get(),
      "HTTP/1.1 200 Fine\r\ncontent-length:0\r\n\r\n",
    ],
    ["a patch that it already agrees with", addB, get(), ok('{ "b": 2, "a": 1.0 }', 'ETag: "1"')],
    ["the status that it has", { replace: { codes: [200] } }, get(), ok()],
  ])("is untouched by %s, which is no hit", async (_, action, request, response) => {
    expect(await exchange({ target: "Response", ...action }, [request], [response])).toMatchObject({
      matched: 1,
      hits: 0,
    });
  });

  it.each([
    ["never ends", head("HTTP/1.1 200 OK", "Transfer-Encoding: chunked") + "1\r\na\r\n"],
    ["runs until the close", head("HTTP/1.1 200 OK") + "a"],
    ["is malformed", head("HTTP/1.1 200 OK", "Transfer-Encoding: chunked") + ok("smuggled")],
  ])("is the connection's last if the body that was replaced %s", async (_, sent) => {
    const { client, up, down } = await startWire({ replace: body("new") });
    await up(get());
    await down(sent, head("HTTP/1.1 200 OK", "Content-Length: 3", "Connection: close") + "new");
    await client.ends("FIN");
  });

  it("that was to open a tunnel closes the connection if it gets another status", async () => {
    const { client, up, down } = await startWire({ replace: { codes: [503] } });
    await up(get("/", "Upgrade: websocket"));
    await down(head("HTTP/1.1 101 Go", "Connection: Upgrade") + "frame", sized(unavailable, "", "Connection: close"));
    await client.ends("FIN");
  });

  it("is matched by the request as the server got it", async () => {
    const { up, down, apply } = await startWire({ replace: { path: "/new" } });
    await apply({ path: "/new", replace: body("hit") }, "g");
    await up(get("/old"), get("/new"));
    await down(ok(), ok("hit"));
  });
});

describe("a JSON patch", () => {
  const patch = (text: string) => ({ target: "Response", patch: { body: text } });

  it.each([
    ['{"a":{"b":1,"c":2},"d":[1]}', '{"a":{"b":null,"e":{"f":null}},"d":[2]}', '{"a":{"c":2,"e":{}},"d":[2]}'],
    ["[1]", '{"a":1}', '{"a":1}'],
    ['{"a":1}', "[1]", "[1]"],
    [
      '{"id":9007199254740993,"s":"日本"}',
      '{"__proto__":{"a":1}}',
      '{"id":9007199254740993,"s":"日本","__proto__":{"a":1}}',
    ],
  ])("merges %s with %s", async (original, text, merged) => {
    await exchange(patch(text), [get()], [ok(utf8(original), "ETag: 1"), ok(utf8(merged))]);
  });

  it("builds on what an earlier fault did", async () => {
    const { up, down, apply } = await startWire({ replace: body('{"a":1}') });
    await apply(patch('{"b":2}'), "g");
    await up(get());
    await down(ok("text"), ok('{"a":1,"b":2}'));
  });

  it("passes on a request with a bad chunk, and the server's verdict", async () => {
    const { client, server, up, counts } = await startWire({ target: "Request", ...addB });
    await up(head("POST / HTTP/1.1", "Transfer-Encoding: chunked") + "no\r\n");
    server.socket.end(head("HTTP/1.1 400 Bad Request"));
    await client.gets(head("HTTP/1.1 400 Bad Request"));
    await client.ends("FIN");
    expect(counts()).toMatchObject({ hits: 0, unreadable: 1 });
  });

  it("takes a body that runs until the close", async () => {
    const { client, server, up } = await startWire(patch('{"b":2}'));
    await up(get());
    server.socket.end(head("HTTP/1.0 200 OK") + "{}");
    await client.gets(head("HTTP/1.0 200 OK", "Content-Length: 7", "Connection: close") + '{"b":2}');
  });

  const large = `"${"a".repeat(2 ** 20)}"`;
  const bomb = gzipSync(Buffer.alloc(2 ** 26, " ")).toString("latin1");
  it.each([
    ["is not JSON", ok("<html>"), /not JSON/],
    ["is not UTF-8", ok('"\xff"'), /not JSON/],
    ["is nested without end", ok(`{"a":${"[".repeat(200_000)}${"]".repeat(200_000)}}`), /not JSON/],
    ["is not the gzip that it claims", ok("{}", "Content-Encoding: gzip"), /not JSON/],
    ["has an unknown encoding", ok("{}", "Content-Encoding: constructor"), /Content-Encoding/],
    ["says that it is too large", ok(large), /larger than 1 MiB/],
    ["turns out too large", chunked("HTTP/1.1 200 OK", [large]), /larger than 1 MiB/],
    ["is a compression bomb", ok(bomb, "Content-Encoding: gzip"), /larger than 1 MiB/],
    ["is a stream", ok("{}", "Content-Type: text/event-stream"), /is a stream/],
  ])("leaves a body that %s untouched, and says so", async (_, response, warning) => {
    const counts = await exchange(patch('{"b":2}'), [get()], [response]);
    expect(counts).toMatchObject({ matched: 1, hits: 0, warnings: [expect.stringMatching(warning)] });
  });

  it("lets go of half a body when the fault ends", async () => {
    const { client, server, up, down, proxy, hasMatched } = await startWire(patch("{}"));
    await up(get());
    server.send(ok("{}").slice(0, -1));
    await hasMatched(1);
    expect(await proxy.recover("f")).toMatchObject({ hits: 0, warnings: [] });
    await client.gets(ok("{}").slice(0, -1));
    await down("}");
  });

  it("holds only so many bodies at once, and none of them for ever", async () => {
    const { connect, counts } = await startWire(patch("{}"));
    const almost = ok(" ".repeat(2 ** 20)).slice(0, -1);
    const wires = [];
    while (wires.length < 17) wires.push(await connect());
    // Its beginning shows that a body was let go. Linux may take many seconds over the rest of such a burst on loopback,
    // where the window can stay below one segment.
    await Promise.all(wires.map(({ up, down }) => up(get()).then(() => down(almost, almost.slice(0, 1000)))));
    expect(counts().warnings?.join()).toMatch(/too many were arriving.*took too long/);
  });
});
