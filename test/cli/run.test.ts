// `pillion run` against an API server that fails on demand. The tests play the controller.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { checks, gameDay, step } from "../report/support.js";
import { FakeApiServer, refuse, type Interceptor } from "../support/api-server.js";
import { pillionProgram, scratch } from "../support/cli.js";
import { until, untilTrue } from "../support/until.js";

const group = "/apis/chaos-mesh.org/v1alpha1";
const workflows = `${group}/namespaces/default/workflows`;
const file = `apiVersion: chaos-mesh.org/v1alpha1
kind: PodChaos
metadata: { name: idle }
spec:
  action: pod-failure
  mode: one
  selector: { labelSelectors: { app: db } }
  duration: 1m
`;
const running = { state: "Running", steps: [step(0, "idle", "PodChaos", [0], { weight: 10, child: "idle-1" })] };

const cleanUps: (() => unknown)[] = [];
afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));

const reply = (response, body: object) => Boolean(response.end(JSON.stringify(body)));

async function start(flags: string[] = [], { text = file, intercept = undefined as Interceptor, isUp = true } = {}) {
  const api = await FakeApiServer.start();
  api.intercept = (request, response) =>
    intercept?.(request, response) ||
    (request.path === group && reply(response, { resources: [{ name: "workflows" }] })) ||
    (request.path.endsWith("reviews") && reply(response, { status: { allowed: true } })) ||
    (request.query.dryRun && reply(response, {}));
  if (!isUp) await api.close();
  const cwd = scratch({ "run.yaml": text, "out/.keep": "" });
  const env = { ...process.env, KUBECONFIG: api.kubeconfig };
  const child = spawn(process.execPath, [pillionProgram, "run", "run.yaml", ...flags], { cwd, env });
  cleanUps.push(
    () => child.kill("SIGKILL") && undefined,
    () => api.close(),
  );
  const seen = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) child[stream].on("data", (data) => (seen[stream] += data));
  const path = async () => `${workflows}/${(await untilTrue(() => api.list(workflows)[0])).metadata.name}`;
  return {
    ...{ api, child, cwd, path },
    ended: once(child, "close").then(([status]) => ({ status, ...seen })),
    said: (words: string) => until(() => expect(seen.stdout + seen.stderr).toContain(words)),
    setStatus: async (status: object) => api.put(await path(), { ...api.get(await path()), status }),
    aborted: () => untilTrue(() => api.list(workflows)[0].metadata.annotations["workflow.chaos-mesh.org/abort"]),
  };
}

const onCreate = (code: number, message: string) => ({
  intercept: ({ method, path }, response) => method === "POST" && path === workflows && refuse(response, code, message),
});

it.concurrent.each([
  ["a bad field", [], { text: file.replace("one", "once") }, /run\.yaml:6: PodChaos idle: spec\.mode/],
  ["a fault with no end", [], { text: file.replace(/ +duration.*/, "") }, /run\.yaml:4: spec\.duration: is required/],
  ["a second object", [], { text: `${file}---\n${file}` }, /run\.yaml:10: a run takes one object/],
  ["a report with no folder", ["--junit=a.xml", "--html=no/a.html"], {}, /--html: cannot write no\/a\.html.*create/],
  ["a report over the input", ["--html=./run.yaml"], {}, /would overwrite the file to run/],
  ["no kubeconfig", ["--kubeconfig=none"], {}, /no kubeconfig at none/],
  ["no cluster", [], { isUp: false }, /cannot reach the cluster at .*--context/],
  ["no CRDs", [], { intercept: (_, response) => refuse(response, 404) }, /no Workflow CRD.*pillion manifests/],
  [
    "no right to abort",
    [],
    { intercept: ({ body }, response) => body?.spec.resourceAttributes?.verb === "patch" && reply(response, {}) },
    /you may not patch workflows in the namespace default.*pillion-author/,
  ],
  [
    "no controller",
    ["--context=test"],
    onCreate(500, 'failed calling webhook "experiments.pillion.dev"'),
    /no controller answers.*kubectl --context test get deployments/,
  ],
])("refuses %s, and applies nothing", async (_, flags, setting, message) => {
  const { api, cwd, ended } = await start(flags, setting);
  const { status, stdout, stderr } = await ended;
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect([status, stdout, api.list(workflows), existsSync(join(cwd, "a.xml"))]).toEqual([2, "", [], false]);
});

it.concurrent("follows a run through a lost answer and a restart of the API server", async () => {
  const run = await start(["--min-score=80", "-o", "json"], {
    intercept: ({ method, path, body, query }, response) =>
      method === "POST" &&
      path === workflows &&
      !query.dryRun &&
      !!run.api.put(`${path}/${body.metadata.name}`, body) &&
      !!response.destroy(),
  });
  await run.setStatus(running);
  await run.said("idle (PodChaos) started");
  await run.api.close();
  await run.said("Waiting: cannot reach the cluster");
  for (const [name, check] of checks) run.api.put(`${group}/namespaces/default/statuschecks/${name}`, check);
  await run.setStatus(gameDay());
  run.api.compact();
  await run.api.listen();
  const { status, stdout } = await run.ended;
  expect(JSON.parse(stdout)).toMatchObject({ verdict: "Passed", reason: "ProbeFailed", resiliencyScore: 83.33 });
  expect(JSON.parse(stdout).steps[5].probes[0].requests).toMatchObject({ count: 6, failures: 3 });
  expect(status).toBe(0);
});

it.concurrent("leaves on a second signal, says what remains, and writes the report", async () => {
  const run = await start(["--html=a.html", "--context=test"]);
  await run.setStatus(running);
  await run.said("started");
  run.child.kill("SIGTERM");
  await run.aborted();
  await sleep(300);
  expect(run.child.exitCode).toBeNull();
  run.child.kill("SIGINT");
  const { status, stdout } = await run.ended;
  expect(stdout).toMatch(
    /FAILED: Interrupted.*\nPodChaos default\/idle-1 may still be on.*pillion stop --all --context test.*\nThe abort is stored.*kubectl --context test wait/,
  );
  expect(readFileSync(join(run.cwd, "a.html"), "utf8")).toContain("idle-1 may still be on");
  expect(status).toBe(1);
});

it.concurrent("aborts, and does not pass, when its reader goes away", async () => {
  const run = await start();
  run.child.stdout.destroy();
  await run.setStatus(running);
  await run.aborted();
  await run.setStatus({ state: "Finished", verdict: "Failed", reason: "Aborted" });
  expect((await run.ended).status).toBe(1);
});

it.concurrent("tells a probe's verdict with the counts that led to it", async () => {
  const run = await start();
  const check = `${group}/namespaces/default/statuschecks/b`;
  const withProbe = (verdict?: string) => ({
    ...running,
    steps: [{ ...running.steps[0], probes: [{ name: "up", mode: "Continuous", checks: ["b"], verdict }] }],
  });
  run.api.put(check, { status: { ...checks.get("c").status, state: "Running" } });
  await run.setStatus(withProbe());
  await run.said("started");
  run.api.put(check, checks.get("b"));
  await run.setStatus(withProbe("Failed"));
  await run.said("idle / up (Continuous probe) failed: 3 of 6 requests failed");
});

it.concurrent("asks again for a check's last results, and says which it could not have", async () => {
  let refusals = 0;
  const run = await start(["-o", "json", "--html=a.html"], {
    intercept: ({ path }, response) => path.endsWith("statuschecks/b") && refusals++ === 0 && refuse(response, 503),
  });
  for (const [name, check] of checks)
    if (name !== "e") run.api.put(`${group}/namespaces/default/statuschecks/${name}`, check);
  await run.setStatus(gameDay());
  expect(JSON.parse((await run.ended).stdout).unreadChecks).toEqual(["e"]);
  expect(readFileSync(join(run.cwd, "a.html"), "utf8")).toContain("1 check could not be read");
});

it.concurrent("says that the Workflow was deleted", async () => {
  const run = await start();
  run.api.delete(await run.path());
  expect(await run.ended).toMatchObject({ status: 1, stdout: expect.stringContaining("FAILED: Deleted") });
});

it.concurrent("gives up on a run that no controller takes, and keeps it from starting later", async () => {
  const run = await start(["--patience=1s"]);
  expect(await run.ended).toMatchObject({ status: 2, stdout: expect.stringContaining("no controller answers") });
  expect(await run.aborted()).toBe("true");
});

it.concurrent("gives the verdict and one report when the other can no longer be written", async () => {
  const run = await start(["--junit=out/a.xml", "--html=a.html"]);
  await run.path();
  rmSync(join(run.cwd, "out"), { recursive: true });
  await run.setStatus({ state: "Finished", verdict: "Passed" });
  const { status, stdout, stderr } = await run.ended;
  expect([status, existsSync(join(run.cwd, "a.html"))]).toEqual([2, true]);
  expect(stdout + stderr).toMatch(/PASSED[^]*cannot write out\/a\.xml/);
});
