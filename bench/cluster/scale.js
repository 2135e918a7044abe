// One IOChaos on 500 and on 5,000 pods: how time and writes grow, the leader's memory, and the cost of a hung agent.
import { paths } from "../../dist/kube/paths.js";
import { eventually } from "../../test/cluster/node/shell.js";
import { cpuSecondsOf, inTurns, median, megabytesOf } from "../support/measure.js";
import { apiCalls, isWrite } from "./support/api-calls.js";
import { failWrites, hasCondition } from "./support/experiments.js";
import { client, install, newNamespace } from "./support/install.js";
import { StandIns, standInLabels } from "./support/stand-ins.js";
import { nowMs, settle, timelineOf } from "./support/timeline.js";
import { startWriter } from "./support/writer.js";

const iochaos = paths.chaos("iochaos");
const [few, many] = [500, 5000];
/** Linear growth gives 1, and quadratic 10. The rest is for noise. */
const linear = { atMost: 1.5 };

export default async function* (scope) {
  const { leaderPid } = await install(scope, "--replicas=1", `--controller-arg=--max-targets=${many}`);
  const namespace = await newNamespace(scope);
  const standIns = new StandIns(scope, await startWriter(scope, namespace, "model"), leaderPid);
  const rig = { namespace, standIns, leaderPid, experiments: await timelineOf(iochaos(namespace)) };

  await standIns.growTo(few);
  await timeLife(rig);
  const [small, reconnected] = await inTurns(3, [() => timeLife(rig), () => timeLife(rig, { reconnects: true })]);
  const [hung, sound] = await inTurns(3, [() => timeOthers(rig, true), () => timeOthers(rig, false)]);
  const noneHung = { name: "none hung", value: median(sound) };
  yield { name: "499 targets beside a hung agent", unit: "ms", value: median(hung), baseline: noneHung, atMost: 1.5 };

  await standIns.growTo(many);
  await untilIdle(leaderPid);
  const listedMb = megabytesOf(leaderPid, "VmRSS");
  const large = await timeLife(rig, { renews: true });
  const growth = (name, unit, key, runs = small) => {
    const baseline = { name: "ten times 500", value: (many / few) * median(runs.map((run) => run[key])) };
    return { name, unit, value: large[key], baseline };
  };
  yield { ...growth("5,000 targets, to AllInjected", "ms", "injectMs"), ...linear };
  yield { ...growth("that, and from deletion to recovered", "ms", "bothMs"), ...linear };
  yield growth("  recovery alone", "ms", "recoverMs");
  yield growth("  recovery, if the 500 reconnect too", "ms", "recoverMs", reconnected);
  yield { ...growth("API writes for both", "writes", "writes"), ...linear };
  yield growth("the leader's CPU time to inject", "s", "cpuSeconds");
  yield growth("size of the status", "kB", "statusKb");
  yield { name: "the leader's CPU while renewing", unit: "cores", value: large.renewingCores };
  yield { name: "resident, having listed 5,000 pods", unit: "MB", value: listedMb };
  yield { name: "peak resident", unit: "MB", value: megabytesOf(leaderPid, "VmHWM"), atMost: 400 };
  await standIns.remove();
}

const countWrites = () => apiCalls((call) => isWrite(call) && ["iochaos", "pods", "events"].includes(call.resource));

/**
 * One experiment from creation to deletion. With `renews`, it stays until every lease has been renewed. With
 * `reconnects`, its recovery finds no connection open, as with most of 5,000 targets.
 */
async function timeLife(rig, { renews = false, reconnects = false } = {}) {
  const { standIns, experiments, leaderPid } = rig;
  const all = standIns.pods.length;
  const [writesBefore, cpuBefore] = [countWrites(), cpuSecondsOf(leaderPid)];
  const injected = experiments.next((experiment) => hasCondition(experiment, "AllInjected"));
  const start = await create(rig);
  const { at, status } = await injected;
  const cpuSeconds = cpuSecondsOf(leaderPid) - cpuBefore;
  await untilCensus(standIns, "holding", all);
  const renewingCores = renews && (await coresDuring(leaderPid, () => untilCensus(standIns, "renewed", all)));
  if (reconnects) await standIns.ask("hangUp").then(settle);
  const recoverMs = await remove(rig);
  const [writes, statusKb] = [countWrites() - writesBefore, JSON.stringify(status).length / 1000];
  return {
    injectMs: at - start,
    recoverMs,
    bothMs: at - start + recoverMs,
    writes,
    statusKb,
    cpuSeconds,
    renewingCores,
  };
}

/** Until the last of the sound agents has the fault. The hung one is the first to be called. */
async function timeOthers(rig, isOneHung) {
  const { standIns } = rig;
  if (isOneHung) await standIns.ask("hang", standIns.pods[0].uid);
  const start = await create(rig);
  const { lastAppliedAt } = await untilCensus(standIns, "holding", standIns.pods.length - (isOneHung ? 1 : 0));
  await standIns.ask("release");
  await remove(rig);
  return lastAppliedAt - start;
}

async function create({ namespace, standIns }) {
  await standIns.ask("reset");
  await settle();
  const start = nowMs();
  await client.create(iochaos(namespace), failWrites("all", standInLabels));
  return start;
}

/** The object goes once every target is recovered. */
async function remove({ namespace, standIns, experiments }) {
  const start = nowMs();
  const [{ at }] = await Promise.all([
    experiments.next(({ isGone }) => isGone),
    client.delete(iochaos(namespace, "all")),
  ]);
  const { holding } = await standIns.ask("census");
  if (holding > 0) throw new Error(`${holding} faults outlived their experiment`);
  return at - start;
}

function untilCensus(standIns, key, count) {
  return eventually(async () => {
    const census = await standIns.ask("census");
    if (census[key] !== count) throw new Error(`${census[key]} agents are ${key}, not ${count}`);
    return census;
  });
}

async function coresDuring(pid, work) {
  const [start, before] = [nowMs(), cpuSecondsOf(pid)];
  await work();
  return (1000 * (cpuSecondsOf(pid) - before)) / (nowMs() - start);
}

async function untilIdle(pid) {
  for (let quiet = 0; quiet < 10;) quiet = (await coresDuring(pid, settle)) < 0.2 ? quiet + 1 : 0;
}
