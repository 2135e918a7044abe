import { request, type IncomingMessage } from "node:http";
import { readFileSync, writeFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { annotation } from "../../src/api/names.js";
import { paths } from "../../src/kube/paths.js";
import { FakeApiServer, refuse } from "../support/api-server.js";
import { pillion } from "../support/cli.js";
import { startDashboard } from "../support/dashboard.js";
import { untilTrue } from "../support/until.js";

let api: FakeApiServer;
let dashboard: Awaited<ReturnType<typeof startDashboard>>;
let port: string;
let token: string;

beforeAll(async () => {
  api = await FakeApiServer.start();
  dashboard = await startDashboard(["--kubeconfig", api.kubeconfig]);
  [, port, token] = /^http:\/\/127\.0\.0\.1:(\d+)\/#token=([\w-]{32})$/.exec(dashboard.url);
});
afterEach(() => void (api.intercept = undefined));
afterAll(() => Promise.all([dashboard.stop(), api.close()]));

async function send(path: string, { method = "POST", body = "{}", headers = {} } = {}) {
  const options = { host: "127.0.0.1", port, path, method, headers: { Authorization: `Bearer ${token}`, ...headers } };
  const response = await new Promise<IncomingMessage>((resolve, reject) =>
    request(options, resolve)
      .on("error", reject)
      .end(method === "POST" ? body : undefined),
  );
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const ask = async (name: string, input = {}) =>
  JSON.parse((await send(`/api/${name}`, { body: JSON.stringify(input) })).body);

describe("the guards", () => {
  it("listens on loopback alone", () => {
    const hex = Number(port).toString(16).toUpperCase().padStart(4, "0");
    const listeners = readFileSync("/proc/net/tcp", "utf8").match(new RegExp(`\\w+(?=:${hex} 0+:0000 0A)`, "g"));
    expect(listeners).toEqual(["0100007F"]);
  });

  it.each([
    ["another name", () => ({ Host: `dashboard.example:${port}` }), 403],
    ["a name that begins as ours", () => ({ Host: `localhost.example:${port}` }), 403],
    ["another origin", () => ({ Origin: "https://other.example" }), 403],
    ["a page on another port", () => ({ Origin: "http://127.0.0.1:1" }), 403],
    ["a sandboxed page", () => ({ Origin: "null" }), 403],
    ["no token", () => ({ Authorization: "" }), 401],
    ["a part of the token", () => ({ Authorization: `Bearer ${token.slice(1)}` }), 401],
    ["the token in a cookie", () => ({ Authorization: "", Cookie: `token=${token}` }), 401],
  ])("refuses %s, and does not call the cluster", async (_, headers, status) => {
    const before = api.requests.length;
    const answer = await send("/api/experiments/stop", { headers: headers() });
    expect(answer).toMatchObject({ status, body: expect.stringContaining("open the URL") });
    expect(api.requests).toHaveLength(before);
  });

  it("answers its own page under either name, and gives no other the page", async () => {
    for (const Host of [`127.0.0.1:${port}`, `localhost:${port}`]) {
      expect(await send("/api/session/describe", { headers: { Host, Origin: `http://${Host}` } })).toMatchObject({
        status: 200,
      });
    }
    expect(await send("/", { method: "GET", headers: { Host: "dashboard.example" } })).toMatchObject({ status: 403 });
  });

  it.each(["/", "/main.js", "/nothing", "/api/session/describe"])(
    "sends %s with the policy, and no token",
    async (path) => {
      const answer = await send(path, { method: "GET" });
      expect(answer.headers).toMatchObject({ "x-frame-options": "DENY", "referrer-policy": "no-referrer" });
      expect(answer.headers["content-security-policy"]).toMatch(/^default-src 'none'; .*frame-ancestors 'none'/);
      expect(JSON.stringify(answer.headers)).not.toMatch(/unsafe|cookie|access-control/);
      expect(JSON.stringify(answer) + dashboard.stderr()).not.toContain(token);
    },
  );

  it.each([
    ["/../server/serve.js", "GET", "", 404, "nothing at this address"],
    ["/api/constructor", "POST", "{}", 404, "nothing at this address"],
    ["/api/experiments/list", "POST", "{", 400, "cannot read the request"],
    ["/api/experiments/list", "POST", '{"namespace":".."}', 400, "namespace: write up to 63"],
    [
      "/api/experiments/delete",
      "POST",
      '{"kind":"Pod","namespace":"a","name":"..","uid":""}',
      400,
      /kind: .*name: .*uid: /,
    ],
  ])("refuses %s with %s %s", async (path, method, body, status, message) => {
    expect(await send(path, { method, body })).toMatchObject({ status, body: expect.stringMatching(message) });
  });

  it("refuses a body past the limit", async () => {
    const answer = await send("/api/experiments/list", { body: JSON.stringify({ filler: "x".repeat(2 ** 20) }) });
    expect(answer).toMatchObject({ status: 413, body: expect.stringContaining("1 MiB at most") });
  });
});

describe("the calls to the cluster", () => {
  it("are none until a page asks, and no more when it asks again", async () => {
    expect(api.requests).toEqual([]);
    api.put(paths.chaos("podchaos")("shop", "kill"));
    const first = await send("/api/experiments/list");
    await untilTrue(() => api.watches.size === 7);
    const again = await send("/api/experiments/list", { headers: { "Pillion-Known": first.headers.etag } });
    expect(again).toMatchObject({ status: 204, body: "" });
    expect(api.requests).toHaveLength(14);
  });

  it("show the kinds that the user may list, and name the others", async () => {
    api.put(paths.chaos("podchaos")("partial", "kill"));
    api.intercept = ({ path }, response) => path.endsWith("/iochaos") && refuse(response, 403, "iochaos is forbidden");
    expect(await ask("experiments/list", { namespace: "partial" })).toMatchObject({
      experiments: [{ name: "kill", state: "Pending" }],
      unread: [{ kind: "IOChaos", why: expect.stringContaining("needs a role") }],
    });
  });

  it("take up a new login, and stay with the context that they began with", async () => {
    api.intercept = ({ headers }, response) => headers.authorization !== "Bearer fresh" && refuse(response, 401);
    const config = JSON.parse(readFileSync(api.kubeconfig, "utf8"));
    expect((await ask("session/namespaces")).message).toContain("log in again");
    config.users[0].user.token = "fresh";
    writeFileSync(api.kubeconfig, JSON.stringify({ ...config, "current-context": "another" }));
    await untilTrue(async () => Array.isArray(await ask("session/namespaces")));
    const names = {
      context: "test",
      cluster: "test",
      user: "test",
      namespace: "default",
      server: new URL(api.url).host,
    };
    expect(await ask("session/describe")).toEqual(names);
  });
});

it("aims the command that resumes at its own cluster", async () => {
  const path = paths.chaos("workflows")("lab", "drill");
  api.put(path);
  const { resume } = await ask("experiments/stop").finally(() => api.delete(path));
  const kubectl = `kubectl --kubeconfig ${api.kubeconfig} --context test`;
  expect(resume).toContain(`${kubectl} annotate -n lab workflow.chaos-mesh.org/drill experiment.chaos-mesh.org/pause-`);
});

describe("a remedy names the dashboard's cluster", () => {
  const aimedAt = (verb: string) => `kubectl --kubeconfig ${api.kubeconfig} --context test ${verb} `;
  const metadata = { namespace: "out", name: "web" };
  beforeAll(() => {
    api.put(paths.namespaces("out"));
    api.put(paths.pods("out", "web"), {
      metadata: { labels: { app: "web" }, annotations: { [annotation.request]: "chaosfs" } },
      spec: { containers: [{ name: "app" }] },
      status: { phase: "Running" },
    });
  });
  const spec = { action: "pod-kill", mode: "all", selector: { labelSelectors: { app: "web" } } };

  it.each([
    ["pods/list", { namespace: "out", state: "skipped" }],
    ["pods/explain", metadata],
    ["form/targets", { namespace: "out", faults: [{ kind: "PodChaos", spec }] }],
  ])("in %s", async (route, input) => {
    // The fake cannot select by phase.
    api.intercept = ({ query }) => void delete query.fieldSelector;
    const answer = JSON.stringify(await ask(route, input));
    expect(answer).toContain(aimedAt("label"));
    expect(answer).not.toContain("kubectl label");
  });

  it("where no controller answers a create", async () => {
    api.intercept = ({ method }, response) =>
      method === "POST" && refuse(response, 500, 'failed calling webhook "experiments.pillion.dev"');
    const yaml = JSON.stringify({ kind: "PodChaos", metadata, spec });
    expect((await ask("form/create", { yaml })).message).toContain(aimedAt("get"));
  });
});

describe("the command", () => {
  it("says what to do with no kubeconfig, a bad port or a port in use", () => {
    const failure = (words: string) => ({ status: 2, stdout: "", stderr: expect.stringContaining(words) });
    expect(pillion(["ui"])).toEqual(failure("name one with --kubeconfig"));
    expect(pillion(["ui", "--port", "65536"])).toEqual(failure("a port is a number up to 65535"));
    const flags = ["--kubeconfig", api.kubeconfig, "--context", "test", "--port", port];
    expect(pillion(["ui", ...flags])).toEqual(failure("choose another with --port"));
  });

  it("has a new token each time", async () => {
    const other = await startDashboard(["--kubeconfig", api.kubeconfig, "--context", "test"]);
    expect(other.url).not.toContain(token);
    expect(await other.stop()).toBe(0);
  });

  it("ends cleanly on Ctrl-C, with watches open and a call unanswered", async () => {
    api.intercept = () => true;
    const hanging = send("/api/session/reach").catch(() => "cut");
    await untilTrue(() => api.requests.at(-1).method === "POST");
    expect(await dashboard.stop("SIGINT")).toBe(0);
    expect(await hanging).toBe("cut");
    expect(dashboard.stderr().trim().split("\n")).toHaveLength(1);
  });
});
