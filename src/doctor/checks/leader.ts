import { setTimeout as sleep } from "node:timers/promises";
import { controller } from "../../install/settings.js";
import { paths } from "../../kube/paths.js";
import type { Lease } from "../../kube/lease.js";
import { error, ok, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";

const pollMs = 200;
/** For a Lease that nobody holds. A replica asks for it every 2 s. */
const vacancySeconds = 5;
const mostSeconds = 30;

/** It waits to see a renewal, since the times in a Lease are another machine's. */
export async function checkLeader(install: Installation): Promise<Observation[]> {
  const { client, namespace } = install;
  if (!(await install.isRunning(controller))) {
    return [error("no replica is ready to lead", { text: `get the pods of Deployment ${controller.name} ready` })];
  }
  const read = async (): Promise<Lease["spec"]> =>
    (await client.find<Lease>(paths.leases(namespace, controller.name)))?.spec;
  const first = await read();
  const leaseSeconds = (first?.holderIdentity && first.leaseDurationSeconds) || vacancySeconds;
  const seconds = Math.min(leaseSeconds, mostSeconds);
  for (const end = performance.now() + seconds * 1000; performance.now() < end;) {
    await sleep(pollMs);
    const { holderIdentity, renewTime } = (await read()) ?? {};
    if (holderIdentity && renewTime !== first?.renewTime) return [ok(`${holderIdentity} leads, and renews its Lease`)];
  }
  const message = `no replica renewed Lease ${namespace}/${controller.name} in ${seconds} s`;
  if (leaseSeconds > seconds) return [{ result: "skipped", message: `${message}, but its term is ${leaseSeconds} s` }];
  const command = install.logsCommand(controller);
  return [error(`${message}, so no experiment runs`, { text: "read what the replicas say", command })];
}
