// An idle mount on tmpfs, where no disk hides its cost, beside the bare directory and bindfs.
import { fioRate, needFio } from "../support/fio.js";
import { inTurns, median } from "../support/measure.js";
import { folderIn, mountBindfs, mountChaosfs, mountTmpfs, needMounts } from "../support/mounts.js";
import { startApplication } from "../support/workloads.js";

const rounds = 5;

export default async function* (scope) {
  needMounts();
  needFio();
  const tmpfs = mountTmpfs(scope);
  const run = startApplication(scope);
  const folders = {
    chaosfs: (await mountChaosfs(scope, folderIn(tmpfs))).path,
    native: folderIn(tmpfs),
    bindfs: mountBindfs(scope, folderIn(tmpfs)),
  };
  const fio = (rw, bs) => (folder) => fioRate(scope, folder, { rw, bs });

  /** A figure for each peer. The first round only warms up. */
  async function* compare(name, measure, targets, subject = folders.chaosfs) {
    const peers = Object.keys(targets);
    const measurements = [subject, ...peers.map((peer) => folders[peer])].map((folder) => () => measure(folder));
    const [value, ...others] = (await inTurns(1 + rounds, measurements)).map((rates) => median(rates.slice(1)));
    for (const [index, peer] of peers.entries()) {
      yield { name, unit: "/s", value, baseline: { name: peer, value: others[index] }, atLeast: targets[peer] };
    }
  }

  const none = undefined;
  yield* compare("1 MiB writes", fio("write", "1m"), { native: 0.25 });
  // The kernel drops a file's cached pages when it next sees the time of those writes. Small reads refill them slowly.
  await fioRate(scope, folders.chaosfs, { rw: "read", bs: "1m", runtime: "2s" });
  yield* compare("cached 4 KiB reads", fio("randread", "4k"), { native: 0.9 });
  yield* compare("4 KiB writes", fio("randwrite", "4k"), { bindfs: 1.5, native: none });
  yield* compare("create, write, stat, unlink", (at) => run("smallFiles", at, 1000), { bindfs: 1, native: none });
  const { path } = await mountChaosfs(scope, folderIn(tmpfs), { passthrough: "*" });
  await fio("write", "1m")(path);
  yield* compare("4 KiB writes with passthrough", fio("randwrite", "4k"), { native: 0.7 }, path);
}
