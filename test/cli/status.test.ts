import { execFile } from "node:child_process";
import jsonPatch from "fast-json-patch";
import { Catalog } from "../../src/injection/catalog.js";
import { inject } from "../../src/injection/inject.js";
import { paths } from "../../src/kube/paths.js";
import { FakeApiServer, refuse } from "../support/api-server.js";
import { pillionProgram } from "../support/cli.js";
import { pod, rules, sidecar } from "../support/webhook.js";

let api: FakeApiServer;

/** The API server is in this process, so the command must not block it. */
function status(...args) {
  const command = [pillionProgram, "status", "--kubeconfig", api.kubeconfig, ...args];
  return new Promise<{ code; stdout; stderr }>((resolve) => {
    execFile(process.execPath, command, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }));
  });
}

beforeAll(async () => {
  api = await FakeApiServer.start();
  api.pageSize = 2;
  const [namespace] = ["shop", "default", "empty"].map((name) =>
    api.put(paths.namespaces(name), { metadata: { labels: { "admission-webhook": "enabled" } } }),
  );
  const injectedWith = (image) => {
    const catalog = new Catalog(rules);
    catalog.put(api.put(paths.configMaps(rules.templateNamespace, "logger"), sidecar("logger", image)));
    return jsonPatch.applyPatch(pod("logger"), inject(pod("logger"), namespace, catalog, { image: "a" }).patch)
      .newDocument;
  };
  api.put(paths.pods("default", "old"), injectedWith("first"));
  api.put(paths.pods("default", "current"), injectedWith("second"));
  api.put(paths.pods("shop", "plain"), pod());
  api.put(paths.pods("shop", "finished"), { ...pod("logger"), status: { phase: "Succeeded" } });
  api.put(paths.pods("shop", "going"), pod("logger", { deletionTimestamp: "2026-01-01T00:00:00Z" }));
  api.put(paths.pods("shop", "missed"), pod("logger"));
  api.put(paths.pods("shop", "typo"), pod("loger\u001b[2J"));
});
afterEach(() => (api.intercept = undefined));
afterAll(() => api.close());

it("shows the context's namespace, where an outdated pod is no failure", async () => {
  const { code, stdout } = await status();
  expect(stdout.split("\n")).toEqual([
    expect.stringMatching(/^NAMESPACE +POD +STATE +SIDECARS +DETAIL$/),
    expect.stringMatching(/^default +old +outdated +logger +template logger was edited/),
    expect.stringMatching(/^default +current +injected +logger/),
    "",
  ]);
  expect(code).toBe(0);
});

it("lists the pods that were missed, from every page, and exits with 1", async () => {
  const { code, stdout } = await status("-A", "-o", "json");
  expect(JSON.parse(stdout)).toMatchObject([
    { namespace: "default", name: "old", state: "outdated" },
    { namespace: "default", name: "current", state: "injected", templates: ["logger"] },
    { namespace: "shop", name: "missed", state: "missing", reason: "Missed" },
    { namespace: "shop", name: "typo", state: "missing", reason: "UnknownName" },
  ]);
  expect(code).toBe(1);
});

it("needs no right to list across the cluster for one namespace, and prints no control character", async () => {
  api.intercept = ({ path }, response) => !path.includes("/namespaces/") && refuse(response, 403);
  const { code, stdout } = await status("-n", "shop");
  expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringContaining("typo") });
  expect(stdout).not.toContain("\u001b");
  expect(await status("-A")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^pillion: .*403.*role[^\n]*\n$/),
  });
});

it.each([
  { args: ["-n", "empty"], code: 0, stdout: "", stderr: expect.stringContaining("No pod in namespace empty") },
  { args: ["-n", "empty", "-o", "json"], code: 0, stdout: "[]\n", stderr: "" },
  { args: ["-n", "shpo"], code: 2, stdout: "", stderr: expect.stringContaining("no namespace shpo") },
  { args: ["-n", "shop", "-A"], code: 2, stdout: "", stderr: expect.stringContaining("cannot be used with") },
])("exits with $code for $args", async ({ args, ...expected }) => {
  expect(await status(...args)).toEqual(expected);
});
