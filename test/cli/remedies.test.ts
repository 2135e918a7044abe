// A command that a user is told to paste must act on the cluster that they chose, and not on their current one.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { annotation } from "../../src/api/names.js";
import { paths } from "../../src/kube/paths.js";
import { optedIn } from "../selection/support.js";
import { FakeApiServer, refuse } from "../support/api-server.js";
import { pillionProgram, scratch } from "../support/cli.js";
import { pod, rules, sidecar } from "../support/webhook.js";

const spec = { action: "pod-kill", mode: "one", selector: { namespaces: ["closed"] } };
const kill = { apiVersion: "chaos-mesh.org/v1alpha1", kind: "PodChaos", metadata: { name: "kill" }, spec };
const experiment = join(scratch({ "kill.yaml": JSON.stringify(kill) }), "kill.yaml");
const agents = { [annotation.agents]: '[{"container":"fs","port":65534}]' };
let api: FakeApiServer;

beforeAll(async () => {
  api = await FakeApiServer.start();
  api.intercept = ({ path }, response) => path.includes("chaos-mesh.org") && refuse(response, 404);
  api.put(paths.namespaces("closed"));
  api.put(paths.namespaces("shop"), optedIn("shop"));
  api.put(paths.configMaps(rules.templateNamespace, "logger"), sidecar("logger", "a"));
  api.put(paths.pods("closed", "web"), { ...pod("logger"), status: { phase: "Running" } });
  api.put(paths.pods("closed", "db"), { metadata: { annotations: agents } });
  const missed = pod("logger");
  missed.metadata.annotations[annotation.notInjected] = "\u001b[2J\nFix: forged";
  api.put(paths.pods("shop", "missed"), missed);
});
afterAll(() => api.close());

function outputOf(...args: string[]) {
  const env = { ...process.env, KUBECONFIG: api.kubeconfig };
  return new Promise<string>((resolve) => {
    execFile(process.execPath, [pillionProgram, ...args, "--context=test"], { env }, (_, out, err) =>
      resolve(out + err),
    );
  });
}

it.each([
  ["explain web", "kubectl --context test label"],
  ["explain web -o json", "kubectl --context test label"],
  [`plan -f ${experiment}`, "kubectl --context test label"],
  [`run ${experiment}`, "| kubectl --context test apply"],
  ["fault list none", "kubectl --context test get pods"],
  ["fault list web", "pillion explain web -n closed --context test"],
  ["fault list db", "kubectl --context test describe pod"],
  ["fault net web --loss 5", "kubectl --context test label"],
])("pillion %s names the context in its remedy", async (command, remedy) => {
  const output = await outputOf(...command.split(" "), "-n", "closed");
  expect(output).toContain(remedy);
  expect(output).not.toMatch(/kubectl (?!--context)/);
});

it("names the kubeconfig where a CRD is missing", async () => {
  await expect(api.client().list(paths.chaos("podchaos")())).rejects.toThrow(/\| kubectl --kubeconfig \S+ apply/);
});

it("keeps a pod's annotation from steering the terminal, or passing for a remedy", async () => {
  expect(await outputOf("explain", "missed", "-n", "shop")).toContain("when it was created ( [2J Fix: forged)");
});

it.each(["..", "deploy/web"])("does not ask the cluster to explain %s", async (name) => {
  expect(await outputOf("explain", name)).toContain("is not a pod's name");
});
