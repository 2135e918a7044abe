// How exact a delay is, what delayed calls cost the rest, and how soon a fault holds.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inTurns, median, millisecondsOf } from "../support/measure.js";
import { mountChaosfs, mountTmpfs, needMounts } from "../support/mounts.js";
import { startApplication } from "../support/workloads.js";

export default async function* (scope) {
  needMounts();
  const mount = await mountChaosfs(scope, mountTmpfs(scope));
  const run = startApplication(scope);
  const writeMs = (count) => run("writeMs", join(mount.path, "other"), count);
  await writeMs(5000);
  yield await delay(mount, writeMs);
  yield await crowd(mount, writeMs, startApplication(scope, { threads: 1000 }));
  yield await start(mount, run);
}

async function delay({ agent }, writeMs) {
  const idle = await writeMs(100);
  const fault = await agent.apply({ io: { delay: "10ms", methods: ["write"] } });
  const value = (await writeMs(100)) - idle;
  await fault.recover();
  return { name: "added by a 10 ms delay", unit: "ms", value, atLeast: 10, atMost: 12 };
}

async function crowd({ agent, path }, writeMs, runCrowd) {
  await runCrowd("holdOpen", path, 1000);
  const under = (inFlight) => async () => {
    const fault = await agent.apply({ io: { delay: "1m", methods: ["write"], path: "held-*" } });
    if (inFlight > 0) await runCrowd("startWrites");
    while ((await fault.status()).hits < inFlight) await sleep(10);
    const ms = await writeMs(2000);
    await fault.recover();
    // These wait for the writes that were delayed.
    await runCrowd("failedReads");
    return ms * 1000;
  };
  const [value, alone] = (await inTurns(5, [under(1000), under(0)])).map(median);
  const baseline = { name: "with none in flight", value: alone };
  return { name: "a write beside 1,000 delayed calls", unit: "us", value, baseline, atMost: 1.2 };
}

async function start({ agent, path }, run) {
  await run("holdOpen", path, 5000);
  const once = async () => {
    await run("failedReads");
    let fault;
    const ms = await millisecondsOf(async () => {
      fault = await agent.apply({ io: { errno: "EIO", methods: ["read"] } });
    });
    const failed = await run("failedReads");
    if (failed !== 5000) throw new Error(`the fault reached only ${failed} of 5,000 open files`);
    await fault.recover();
    return ms;
  };
  const [times] = await inTurns(5, [once]);
  return { name: "starting a read fault, 5,000 open files", unit: "ms", value: median(times), atMost: 100 };
}
