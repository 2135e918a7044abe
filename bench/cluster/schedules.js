// 1,000 Schedules that are not due: what they cost the API server and the leader.
import { setTimeout as sleep } from "node:timers/promises";
import { paths } from "../../dist/kube/paths.js";
import { eventually } from "../../test/cluster/node/shell.js";
import { cpuSecondsOf, megabytesOf } from "../support/measure.js";
import { apiCalls } from "./support/api-calls.js";
import { failWrites } from "./support/experiments.js";
import { client, install, newNamespace } from "./support/install.js";

const schedules = paths.chaos("schedules");
const [count, atOnce] = [1000, 20];
/** Each Schedule looks at the clock once a minute, so this takes in a pass of every one. */
const quietMs = 65_000;

export default async function* (scope) {
  const { leaderPid } = await install(scope, "--replicas=1");
  const namespace = await newNamespace(scope);
  const callsBefore = countCalls();
  // Half a year from now, whenever that is.
  const month = ((new Date().getUTCMonth() + 6) % 12) + 1;
  for (let first = 0; first < count; first += atOnce) {
    const batch = Array.from({ length: atOnce }, (_, n) => first + n);
    await Promise.all(batch.map((n) => client.create(schedules(namespace), schedule(n, `${n % 60} 2 1 ${month} *`))));
  }
  await eventually(async () => {
    const { items } = await client.get(schedules(namespace));
    const waiting = items.filter(({ status }) => status?.nextTime).length;
    if (waiting < count) throw new Error(`only ${waiting} Schedules have a next tick`);
  });

  const [calls, cpuSeconds] = [countCalls(), cpuSecondsOf(leaderPid)];
  if (calls - callsBefore < 2 * count) throw new Error("the API server's counters missed the creations");
  await sleep(quietMs);
  const cores = (1000 * (cpuSecondsOf(leaderPid) - cpuSeconds)) / quietMs;
  yield { name: "API calls for 1,000 Schedules in 65 s", unit: "calls", value: countCalls() - calls, atMost: 0 };
  yield { name: "the leader's CPU meanwhile", unit: "cores", value: cores };
  yield { name: "resident", unit: "MB", value: megabytesOf(leaderPid, "VmRSS") };
}

/** Watches are left out: they are renewed however many objects there are. */
function countCalls() {
  return apiCalls(({ group, verb }) => group === "chaos-mesh.org" && verb !== "WATCH");
}

function schedule(number, line) {
  const { apiVersion, spec: ioChaos } = failWrites("", { app: "none" });
  const spec = { schedule: line, timeZone: "Europe/Paris", type: "IOChaos", ioChaos };
  return { apiVersion, kind: "Schedule", metadata: { name: `idle-${number}` }, spec };
}
