// Workflows on real pods, as the application and the author see them.
import { failWrites, pause, podChaos, server, useExperiments } from "./support/experiments.js";
import { usePillion } from "./support/install.js";
import { crashContainer, describeOnNode, eventually } from "./support/node.js";
import { container, deployment, pod } from "./support/objects.js";

const flags = ["--election-timeout=10s", "--shutdown-delay=0s"];
const install = usePillion("--controller", ...flags.map((flag) => `--controller-arg=${flag}`));
const { shop, write, untilFailing, untilWriting, story, statusOf, waitFor, leader, metrics } = useExperiments(install);

const apps = ["guarded", "probed", "bounded", "paused"];
const addresses = {};
beforeAll(async () => {
  await shop.apply(...apps.map((name) => pod(name, "chaosfs", server)), deployment("worker"));
  for (const name of [...apps, "worker"]) addresses[name] = (await shop.readyPod(`app=${name}`)).status.podIP;
});

const http = (name) => ({ url: `http://${addresses[name]}:8080/cgi-bin/health`, criteria: { statusCode: "200" } });
const step = (name, templateType, fields = {}) => ({ name, templateType, ...fields });
const disk = (name, target, fields = {}) => step(name, "IOChaos", { ioChaos: failWrites("", target).spec, ...fields });
const task = (name, script, fields = {}) =>
  step(name, "Task", { task: { container: container("main", script) }, ...fields });

function start(name, ...templates) {
  const spec = { entry: templates[0].name, templates };
  return shop.apply({ apiVersion: "chaos-mesh.org/v1alpha1", kind: "Workflow", metadata: { name }, spec });
}

async function finished(name) {
  await waitFor(`workflow/${name}`, "condition=Accomplished");
  const status = await statusOf(`workflow/${name}`);
  return { ...status, of: Object.fromEntries(status.steps.map((each) => [each.template, each])) };
}

const childrenOf = async (name, kinds) => (await shop.get(kinds, "-l", `chaos-mesh.org/workflow=${name}`)).items;

describeOnNode("a workflow", () => {
  it.concurrent("is aborted by a failing check, and is final only once every fault is off", async () => {
    const statusCheck = { mode: "Continuous", failureThreshold: 2, http: http("guarded") };
    await start(
      "guarded",
      step("all", "Parallel", { children: ["guard", "faults"] }),
      step("guard", "StatusCheck", { abortWithStatusCheck: true, statusCheck }),
      step("faults", "Serial", { children: ["first", "second"] }),
      disk("first", "guarded", { deadline: "1h" }),
      disk("second", "guarded", { deadline: "1h" }),
    );
    const status = await finished("guarded");
    expect(await write("guarded")).toBe("ok");
    expect(status).toMatchObject({ verdict: "Failed", reason: "AbortedByCheck", resiliencyScore: 0 });
    expect(status.of).toMatchObject({
      guard: { verdict: "Failed", reason: "CheckFailed" },
      first: { verdict: "Inconclusive" },
      second: { state: "Skipped" },
    });
    const [only, ...others] = await childrenOf("guarded", "iochaos");
    expect(others).toEqual([]);
    expect(Date.parse(only.status.conditions[2].lastTransitionTime)).toBeLessThanOrEqual(Date.parse(status.endTime));
    expect(only.status.conditions[2]).toMatchObject({ type: "AllRecovered", status: "True" });
    await eventually(async () => expect(await story("guarded")).toEqual(["ok", "failing", "ok"]));
  });

  it.concurrent("scores a fault by its probes, in every mode", async () => {
    const probes = ["SOT", "EOT", "Edge", "Continuous", "OnChaos"].map((mode) => {
      return { name: mode.toLowerCase(), mode, failureThreshold: 2, http: http("probed") };
    });
    await start(
      "probed",
      step("all", "Serial", { children: ["disk", "nobody"] }),
      disk("disk", "probed", { deadline: "6s", probes }),
      disk("nobody", "no-such-app", { deadline: "1s", weight: 2 }),
    );
    const status = await finished("probed");
    expect(status.of.disk.probes.map(({ verdict }) => verdict).join()).toBe("Passed,Passed,Passed,Failed,Failed");
    expect(status.of.nobody).toMatchObject({ verdict: "Inconclusive", message: expect.stringContaining("NoMatch") });
    expect(await shop.kubectl("get", "workflow/probed")).toMatch(/Finished +3\/3 +Failed +50 +NoHits/);
    await eventually(async () => {
      expect(await shop.kubectl("events", "--for=workflow/probed")).toContain("the resiliency score is 50");
    });
  });

  it.concurrent("ends a one-hour fault and a Schedule at their parent's deadline", async () => {
    const helloWorldChaos = { mode: "all", selector: { labelSelectors: { app: "bounded" } } };
    await start(
      "bounded",
      step("short", "Parallel", { deadline: "6s", children: ["long", "ticks"] }),
      disk("long", "bounded", { deadline: "1h" }),
      step("ticks", "Schedule", { schedule: { schedule: "@every 1s", type: "HelloWorldChaos", helloWorldChaos } }),
    );
    const status = await finished("bounded");
    expect(await write("bounded")).toBe("ok");
    expect(status).toMatchObject({ verdict: "Passed", resiliencyScore: 100 });
    const [{ status: ticks }] = await childrenOf("bounded", "schedules");
    expect(ticks).toMatchObject({ state: "Finished", injectedCount: status.of.ticks.injectedCount });
    expect((await childrenOf("bounded", "iochaos"))[0].spec.duration).toMatch(/^([1-5](\.\d+)?|6)s$/);
  });

  it.concurrent("takes the branches that a Task's output chooses", async () => {
    const conditionalBranches = ["left", "right"].map((target) => ({ target, expression: `stdout == "${target}"` }));
    await start(
      "forked",
      task("choose", "echo right", { conditionalBranches }),
      task("left", "exit 1"),
      task("right", "true"),
    );
    expect(await finished("forked")).toMatchObject({
      verdict: "Passed",
      of: { left: { state: "Skipped", reason: "BranchNotTaken" }, right: { verdict: "Passed", exitCode: 0 } },
    });
  });

  it.concurrent("keeps the pod of a Task that has failed, so that its log can be read", async () => {
    await start("logged", task("job", "sleep 3; echo bad; exit 1"));
    expect(await finished("logged")).toMatchObject({ verdict: "Failed" });
    await eventually(async () => {
      const pods = await childrenOf("logged", "pods");
      expect(pods).toMatchObject([{ status: { phase: "Failed" } }]);
      expect(pods[0].metadata).not.toHaveProperty("finalizers");
    });
    expect(await shop.kubectl("logs", "-l", "chaos-mesh.org/workflow=logged")).toBe("bad\n");
  });

  it.concurrent("fails with the reason when a Task's image does not exist, and leaves no pod", async () => {
    const missing = container("main", "true", { image: "test.local/no-such-image:1", imagePullPolicy: "Never" });
    await start("imageless", step("job", "Task", { task: { container: missing } }));
    expect(await finished("imageless")).toMatchObject({
      verdict: "Failed",
      reason: "TaskImageMissing",
      message: expect.stringContaining("no-such-image"),
    });
    await eventually(async () => expect(await childrenOf("imageless", "pods")).toEqual([]));
  });

  it.concurrent("pauses and resumes its fault, and is deleted only once the fault and the Task are off", async () => {
    await start(
      "paused",
      step("all", "Parallel", { children: ["disk", "job"] }),
      disk("disk", "paused", { deadline: "1h" }),
      task("job", "trap exit TERM; sleep 3600 & wait"),
    );
    await untilFailing("paused");
    await shop.kubectl("annotate", "workflow/paused", `${pause}=true`);
    await untilWriting("paused");
    await waitFor("workflow/paused", "jsonpath={.status.state}=Paused");
    await shop.kubectl("annotate", "workflow/paused", `${pause}-`);
    await untilFailing("paused");
    await shop.kubectl("delete", "workflow/paused", "--timeout=1m");
    expect(await write("paused")).toBe("ok");
    await eventually(async () => expect(await childrenOf("paused", "iochaos,pods")).toEqual([]));
  });
});

describeOnNode("a controller that is killed mid-workflow", () => {
  it("repeats no step, although the children so far are deleted", async () => {
    const kill = step("kill", "PodChaos", { podChaos: podChaos("", "worker", "pod-kill", { mode: "one" }).spec });
    await start(
      "killed",
      step("all", "Serial", { children: ["kill", "wait", "disk"] }),
      kill,
      step("wait", "Suspend", { deadline: "5s" }),
      disk("disk", "bounded", { deadline: "2s" }),
    );
    const killed = await leader();
    await waitFor("workflow/killed", "jsonpath={.status.steps[1].state}=Finished");
    crashContainer(install.namespace.name, killed, "controller");
    await shop.kubectl("delete", "podchaos", "-l", "chaos-mesh.org/workflow=killed", "--wait=false");

    expect(await finished("killed")).toMatchObject({ verdict: "Passed", progress: "4/4", resiliencyScore: 100 });
    await eventually(async () => expect(await childrenOf("killed", "podchaos")).toEqual([]));
    const events = await shop.get("events", "--field-selector=reason=SuccessfulCreate");
    expect(events.items).toHaveLength(2);
    expect(await metrics()).toContain('pillion_controller_workflow_runs_total{verdict="Passed"} 1\n');
  });
});
