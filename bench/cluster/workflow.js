// The gap between a workflow's serial steps, beside a ConfigMap's way to a watch, and how time grows with the steps.
import { paths } from "../../dist/kube/paths.js";
import { watch } from "../../dist/kube/watch.js";
import { cpuSecondsOf, inTurns, median } from "../support/measure.js";
import { apiCalls, isWrite } from "./support/api-calls.js";
import { client, install, newNamespace } from "./support/install.js";
import { configMapTimer, nowMs, settle, timelineOf } from "./support/timeline.js";
import { startWriter } from "./support/writer.js";

const workflows = paths.chaos("workflows");
const [few, many] = [50, 500];
const suspendMs = 100;
/** Enough for the longest run on a machine that is badly overloaded. */
const patienceMs = 600_000;
/** Linear growth gives 1, and quadratic 10. The rest is for noise. */
const linear = { atMost: 1.5 };

/** A real call to a real sidecar, which ends as soon as it is answered. */
const hello = {
  templateType: "HelloWorldChaos",
  helloWorldChaos: { mode: "all", selector: { labelSelectors: { writer: "target" } } },
};
const suspend = (ms) => ({ templateType: "Suspend", deadline: `${ms}ms` });
const times = (count, step) => Array.from({ length: count }, () => step);

export default async function* (scope) {
  const { leaderPid } = await install(scope, "--replicas=1");
  const namespace = await newNamespace(scope);
  await startWriter(scope, namespace, "target");
  const [timeConfigMap, run] = await Promise.all([configMapTimer(namespace), runner(namespace, leaderPid)]);

  await run(times(few, hello));
  const [configMaps, direct, suspended] = await inTurns(11, [
    timeConfigMap,
    () => run(times(4, hello)),
    () => run([hello, suspend(suspendMs), hello]),
  ]);
  const baseline = { name: "ConfigMap", value: median(configMaps) };
  const gap = (name, value) => ({ name, unit: "ms", value, baseline, atMost: 5 });
  const medianGap = (runs) => median(runs.flatMap(({ gaps }) => gaps));
  yield gap("from one step's end to the next one's start", medianGap(direct));
  yield gap("the same across a Suspend, less its deadline", medianGap(suspended) - suspendMs);

  for (const [what, step] of [
    ["fault", hello],
    ["1 ms Suspend", suspend(1)],
  ]) {
    const [small] = await inTurns(3, [() => counted(() => run(times(few, step)))]);
    const large = await counted(() => run(times(many, step)));
    const growth = (name, unit, key) => {
      const value = (many / few) * median(small.map((each) => each[key]));
      return { name, unit, value: large[key], baseline: { name: `ten times ${few}`, value } };
    };
    yield { ...growth(`${many} ${what} steps`, "ms", "ms"), ...linear };
    yield { ...growth("  API writes", "writes", "writes"), ...linear };
    yield growth("  the leader's CPU time", "s", "cpuSeconds");
    yield growth("  size of the status", "kB", "statusKb");
  }
}

const countWrites = () =>
  apiCalls((call) => isWrite(call) && (call.group === "chaos-mesh.org" || call.resource === "events"));

async function counted(work) {
  const before = countWrites();
  const result = await work();
  await settle();
  return { ...result, writes: countWrites() - before };
}

/** Gives a function that runs these steps as a serial workflow, from before its POST until it is seen to be Finished. */
async function runner(namespace, leaderPid) {
  const [runs, children] = await Promise.all([timelineOf(workflows(namespace)), childTimes(namespace)]);
  let serial = 0;
  return async (steps) => {
    const name = `run-${serial++}`;
    await settle();
    const isOver = ({ metadata, status }) => metadata.name === name && status?.state === "Finished";
    const finished = runs.next(isOver, patienceMs);
    const [start, cpuBefore] = [nowMs(), cpuSecondsOf(leaderPid)];
    await client.create(workflows(namespace), serialWorkflow(name, steps));
    const { at, status } = await finished;
    const cpuSeconds = cpuSecondsOf(leaderPid) - cpuBefore;
    if (status.verdict !== "Passed") throw new Error(`${name} did not pass: ${status.message}`);
    await settle();
    const seen = status.steps.filter(({ child }) => child).map(({ child }) => children.get(child));
    const gaps = seen.slice(1).map(({ madeAt }, index) => madeAt - seen[index].finishedAt);
    return { ms: at - start, gaps, cpuSeconds, statusKb: JSON.stringify(status).length / 1000 };
  };
}

function serialWorkflow(name, steps) {
  const leaves = steps.map((step, index) => ({ name: `step-${index}`, ...step }));
  const entry = { name: "all", templateType: "Serial", children: leaves.map((leaf) => leaf.name) };
  const spec = { entry: entry.name, templates: [entry, ...leaves] };
  return { apiVersion: "chaos-mesh.org/v1alpha1", kind: "Workflow", metadata: { name }, spec };
}

/** By name, when a watch first showed each experiment, and first showed it Finished. */
async function childTimes(namespace) {
  const children = new Map();
  await watch(client, {
    path: paths.chaos("helloworldchaos")(namespace),
    put({ metadata: { name }, status }) {
      if (!children.has(name)) children.set(name, { madeAt: nowMs() });
      if (status?.state === "Finished") children.get(name).finishedAt ??= nowMs();
    },
    remove() {},
    onError: (error) => console.error(error.message),
  }).synced;
  return children;
}
