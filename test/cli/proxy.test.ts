// `pillion proxy` and `pillion fault http`, on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { loadSync } from "@grpc/proto-loader";
import { closedAddress, startFault } from "../support/agent.js";
import { pillion, pillionProgram, root, scratch } from "../support/cli.js";
import { rawClient } from "../support/grpc.js";
import { until } from "../support/until.js";

const server = createServer(async (request, response) => {
  const { method, url, headers } = request;
  const body = await text(request);
  response.setHeader("etag", '"1"').end(JSON.stringify({ method, url, token: headers.token, body }));
});
const children = [];
let upstream;
let proxy;

async function startProxy(target) {
  const args = ["proxy", "--listen", "127.0.0.1:0", "--upstream", target, "--addr", ":0"];
  const child = spawn(process.execPath, [pillionProgram, ...args]);
  children.push(child);
  let log = "";
  child.stderr.on("data", (chunk) => (log += chunk));
  await until(() => expect(log).toContain("--status 503"));
  const [, address, control] = /passes (\S+)[^]*--addr (\S+)/.exec(log);
  const start = (...flags) => startFault([...flags, "--addr", control]);
  return { child, address, control, start, run: (...flags) => start(...flags).done, log: () => log };
}

async function call(path = "/", { address } = proxy) {
  try {
    const response = await fetch(`http://${address}${path}`, { headers: { "x-user": "ann" } });
    return { status: response.status, headers: Object.fromEntries(response.headers), body: await response.text() };
  } catch (error) {
    return { error: error.cause.code };
  }
}

beforeAll(async () => {
  await once(server.listen(0, "127.0.0.1"), "listening");
  upstream = `127.0.0.1:${server.address().port}`;
  proxy = await startProxy(`http://${upstream}/`);
});

afterAll(() => {
  children.forEach((child) => child.kill("SIGKILL"));
  server.close().closeAllConnections();
});

const bodyFile = join(scratch({ body: "from a file" }), "body");

it.each([
  {
    flags: "--status 503 --status-body --match-status 200 --request-header X-User:ann --method GET",
    told: 'status 503 with a body to suit on all GET responses for "/a*" with header "x-user: ann" and status 200',
    seen: { status: 503, body: expect.stringContaining("Service Unavailable") },
  },
  {
    flags: "--body né --content-type text/html --content-encoding gzip --set-header Retry-After:5",
    told: 'header "Retry-After: 5", gzip body "né" on all responses',
    seen: { body: "né", headers: { "content-type": "text/html", "content-encoding": "gzip", "retry-after": "5" } },
  },
  {
    flags: `--body-file ${bodyFile} --remove-header ETag`,
    told: 'no header etag, body "from a file"',
    seen: { body: "from a file", headers: { asymmetricMatch: (headers) => !("etag" in headers) } },
  },
  {
    flags: "--set-method PUT --set-path /b --set-query q=1 --add-query r=& --add-header token:t",
    told: 'method PUT, path "/b", query "q=1" then extra query "r=&", extra header "token: t" on all requests',
    seen: { body: '{"method":"PUT","url":"/b?q=1&r=%26","token":"t","body":""}' },
  },
  {
    flags: '--delay 1ms --patch-json {"url":null}',
    told: "1ms delay then JSON patch",
    seen: { body: '{"method":"GET","body":""}' },
  },
  { flags: "--reset", told: "reset on all requests", seen: { error: "ECONNRESET" } },
  { flags: "--abort --target response", told: "abort on all responses", seen: { error: "UND_ERR_SOCKET" } },
])("applies $flags until Ctrl-C", async ({ flags, told, seen }) => {
  const command = proxy.start("http", "--id", "a", "--path", "/a*", ...flags.split(" "));
  await command.says(told);
  expect(await call("/a?q=0")).toMatchObject(seen);
  expect(await call("/other")).toMatchObject({ status: 200, headers: { etag: '"1"' } });
  command.child.kill("SIGINT");
  expect(await command.done).toMatchObject({ status: 0, stdout: "fault a recovered: 1 hit of 1 matched\n" });
  expect(await call("/a")).toMatchObject({ status: 200, body: '{"method":"GET","url":"/a","body":""}' });
});

it("detaches, lists, and releases a held call when it is cleared", async () => {
  const { stdout, stderr } = await proxy.run("http", "--delay", "1h", "--port", "80", "--id", "held", "--detach");
  expect({ stdout, stderr }).toEqual({ stdout: "held\n", stderr: expect.stringContaining("port is only for a pod") });
  const held = call();
  const row = /held +active +\S+ +1 +1 +1h delay on all requests/;
  await until(async () => expect((await proxy.run("list")).stdout).toMatch(row));
  expect((await proxy.run("clear")).stdout).toBe("fault held recovered: 1 hit of 1 matched\n");
  expect(await held).toMatchObject({ status: 200 });
});

it("exits 1 when the only traffic was TLS, and says so", async () => {
  const command = proxy.start("http", "--status", "500");
  await command.says("holds");
  await expect(fetch(`https://${proxy.address}/`)).rejects.toThrow();
  command.child.kill("SIGINT");
  expect(await command.done).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("0 hit of 0 matched (connections: 1 unreadable)"),
    stderr: expect.stringContaining("1 connection was TLS or another protocol"),
  });
});

it("logs once that the server is down, and ends on SIGTERM", async () => {
  const lonely = await startProxy(await closedAddress());
  const broken = { error: expect.any(String) };
  expect([await call("/", lonely), await call("/", lonely)]).toEqual([broken, broken]);
  lonely.child.kill("SIGTERM");
  expect(await once(lonely.child, "close")).toEqual([0, null]);
  expect(lonely.log().match(/cannot reach .*ECONNREFUSED/g)).toHaveLength(1);
});

it.each([
  ["--listen USED --upstream FREE --addr :0", "--listen: USED is in use"],
  ["--listen 127.0.0.1:0 --upstream FREE --addr USED", "--addr: USED is in use"],
  ["--listen FREE --upstream localhost:PORT --addr :0", "would call itself"],
  ["--listen FREE --upstream [::ffff:7f00:1]:PORT --addr :0", "would call itself"],
  ["--listen 127.0.0.1:0 --upstream FREE --addr FREE", "own control port"],
  ["--listen FREE --upstream https://USED", "TLS would pass unread"],
  ["--listen FREE --upstream http://USED/api", "is not an address"],
  ["--listen FREE --upstream USED --addr 0.0.0.0:0", "for this machine only"],
])("refuses proxy %s", async (args, cause) => {
  const free = await closedAddress();
  const fill = (words) => words.replace(/USED/g, upstream).replace(/FREE/g, free).replace("PORT", free.split(":")[1]);
  const result = pillion(["proxy", ...fill(args).split(" ")]);
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(fill(cause)) });
});

// There is no kubeconfig, so an attempt to connect would give another error.
it.each([
  ["web-0 --abort", "a pod needs --port"],
  ["web-0 --port 80", "has no action"],
  ["--port 80 --reset web-0", "name the pod before --reset"],
  ["web-0 --port 80 --status 99", "--status: 99 is not"],
  ["web-0 --port 80 --status 503 --target request", "--status: it is for the target Response"],
  ["web-0 --port 80 --set-header Content-Length:1", "--set-header: Content-Length frames the message"],
  ["web-0 --port 80 --set-header a:1 --set-header a:2", "a is given twice"],
  ["web-0 --port 80 --patch-json {", '--patch-json: "{" is not JSON'],
  ["web-0 --port 80 --body-file .", "must be a file"],
  ["web-0 --port 80 --grpc-status NOPE", '--grpc-status: no status "NOPE"'],
])("refuses fault http %s before it connects", (args, cause) => {
  const result = pillion(["fault", "http", ...args.split(" ")]);
  expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(cause) });
});

it("describes its services by reflection, though it has no injure service", async () => {
  const proto = join(root, "node_modules/@grpc/reflection/build/proto/grpc/reflection/v1/reflection.proto");
  const service = loadSync(proto)["grpc.reflection.v1.ServerReflection"];
  const stream = rawClient(service, proxy.control).stub.ServerReflectionInfo();
  stream.write({ listServices: "*" });
  stream.end({ fileContainingSymbol: "pillion.v1.Agent" });
  const [list, file] = await stream.toArray();
  const names = list.listServicesResponse.service.map(({ name }) => name);
  expect(names.sort()).toEqual(["grpc.health.v1.Health", "pillion.v1.Agent"]);
  expect(String(file.fileDescriptorResponse.fileDescriptorProto[0])).toContain("required_features");
});
