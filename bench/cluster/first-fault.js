// From before an IOChaos is posted to the application's first failed write, beside a ConfigMap's way to a watch.
import { paths } from "../../dist/kube/paths.js";
import { inTurns, median } from "../support/measure.js";
import { failWrites, hasCondition } from "./support/experiments.js";
import { client, install, newNamespace } from "./support/install.js";
import { configMapTimer, nowMs, settle, timelineOf } from "./support/timeline.js";
import { startWriter, whileWriting } from "./support/writer.js";

const iochaos = paths.chaos("iochaos");
const rounds = 31;
const freshPods = 5;

/** Each ends at the moment of that name, and begins where the last ended. */
const stages = {
  stored: "admitted, stored and watched",
  finalized: "finalizer saved",
  claimed: "targets saved",
  failed: "Apply, to the failed write",
};

export default async function* (scope) {
  await install(scope);
  const namespace = await newNamespace(scope);
  const names = Array.from({ length: 1 + freshPods }, (_, index) => `writer-${index}`);
  const [known, ...fresh] = await Promise.all(names.map((name) => startWriter(scope, namespace, name)));
  const [timeConfigMap, timeFault] = await Promise.all([configMapTimer(namespace), faultTimer(namespace)]);
  const measure = (pod, count) =>
    whileWriting(pod, (writes) => inTurns(count, [timeConfigMap, () => timeFault(pod, writes)]));

  await measure(known, 5);
  const [configMaps, faults] = await measure(known, rounds);
  const firstFaults = [];
  for (const pod of fresh) firstFaults.push(...(await measure(pod, 1))[1]);

  const baseline = { name: "ConfigMap", value: median(configMaps) };
  const figure = (name, values) => ({ name, unit: "ms", value: median(values), baseline });
  for (const [name, runs] of [
    ["to the first failed write", faults],
    ["the same, for a pod's first fault", firstFaults],
  ]) {
    const totals = runs.map(({ failed }) => failed);
    yield { ...figure(name, totals), atMost: 5 };
    for (const [index, [moment, stage]] of Object.entries(stages).entries()) {
      const spans = runs.map((run) => run[moment] - (run[Object.keys(stages)[index - 1]] ?? 0));
      yield figure(`  ${stage}`, spans);
    }
  }
}

/** Gives a function that runs one experiment, and tells how long after its start each stage ended. */
async function faultTimer(namespace) {
  const experiments = await timelineOf(iochaos(namespace));
  let serial = 0;
  return async (pod, writes) => {
    const name = `fault-${serial++}`;
    await settle();
    const seen = {
      stored: experiments.next(() => true),
      finalized: experiments.next(({ metadata }) => metadata.finalizers),
      claimed: experiments.next(({ status }) => status?.targets),
      failed: writes.next(({ result }) => result === "EIO"),
      reported: experiments.next((experiment) => hasCondition(experiment, "AllInjected")),
    };
    const start = nowMs();
    await client.create(iochaos(namespace), failWrites(name, pod.metadata.labels));
    const moments = {};
    for (const [moment, event] of Object.entries(seen)) moments[moment] = (await event).at - start;

    const over = [experiments.next(({ isGone }) => isGone), writes.next(({ result }) => result === "ok")];
    await Promise.all([...over, client.delete(iochaos(namespace, name))]);
    return moments;
  };
}
