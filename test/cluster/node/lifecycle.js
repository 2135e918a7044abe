// Bringing the node up and taking it down.
import { spawn } from "node:child_process";
import { closeSync, existsSync, openSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildApplication, buildPause } from "./buildah.js";
import { cgroups, createCgroups, hasCgroupV1, processesIn, removeCgroups, thaw } from "./cgroups.js";
import { configure, network } from "./configure.js";
import { startKubelet } from "./control.js";
import { firstProcess, inside, isInside, nodeEnvironment, pidFile } from "./enter.js";
import { busyboxImage, loadBuilt } from "./images.js";
import { abortFuse } from "./mounts.js";
import { harness, logs, nodeName, state } from "./places.js";
import { buildKubernetes, installPackages, programs } from "./programs.js";
import { eventually, exclusively, output } from "./shell.js";

/** Written last, so a node whose start was cut short is not taken for a working one. */
const readyFile = join(state, "ready");

const isUsable = () => firstProcess() && existsSync(readyFile) && readlinkSync(join(state, "bin")) === programs;

function checkMachine() {
  const otherwise = 'or name a cluster of your own: see "Using kind" in docs/development.md';
  if (process.platform !== "linux" || process.getuid() !== 0) {
    throw new Error(`the test node needs root on Linux; run this as root, ${otherwise}`);
  }
  if (!hasCgroupV1()) throw new Error(`the test node needs cgroup v1; use a machine that has it, ${otherwise}`);
  if (isInside) throw new Error("the node cannot be started or ended from inside itself");
}

function launch() {
  const joinThenRun = 'while [ "$1" != -- ]; do echo $$ >"$1/cgroup.procs" || exit; shift; done; shift; exec "$@"';
  const namespaces = ["--cgroup", "--ipc", "--mount", "--net", "--pid", "--uts"];
  const unshare = ["unshare", ...namespaces, "--mount-proc", "--kill-child"];
  const init = ["bash", join(harness, "init.sh"), network.node, network.pods, network.services];
  const log = openSync(join(logs, "init.log"), "w");
  const child = spawn("sh", ["-c", joinThenRun, "sh", ...createCgroups(), "--", ...unshare, ...init], {
    cwd: state,
    env: nodeEnvironment,
    stdio: ["ignore", log, log],
    detached: true,
  });
  child.unref();
  closeSync(log);
  writeFileSync(pidFile, String(child.pid));
}

async function start() {
  const [pause, busybox] = await exclusively("images", () => [buildPause(), buildApplication()]);
  configure(pause);
  launch();
  const answers = (...command) => eventually(() => output(inside(...command)));
  await answers("ctr", "version");
  loadBuilt(pause);
  loadBuilt(busybox, busyboxImage);
  await answers("kubectl", "wait", "--for=condition=Ready", "node/node", "--timeout=5s");
  await answers("kubectl", "get", "serviceaccount", "default");
  writeFileSync(readyFile, "");
}

function kill(pid) {
  try {
    process.kill(pid, "SIGKILL");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

/** The node's mounts are in its namespaces alone, so they go with its last process. */
async function clear() {
  await eventually(
    () => {
      const groups = cgroups();
      const pids = processesIn(groups);
      abortFuse(pids);
      pids.forEach(kill);
      thaw(groups);
      removeCgroups(groups);
    },
    { seconds: 60 },
  );
  rmSync(state, { recursive: true, force: true });
}

/** Makes sure that the node runs. Says whether it had to be started. */
export async function up() {
  checkMachine();
  await installPackages();
  await buildKubernetes();
  return exclusively(nodeName, async () => {
    if (isUsable()) {
      // A run that was killed may have left it stopped.
      await startKubelet();
      return false;
    }
    await clear();
    console.error("Starting the node...");
    try {
      await start();
    } catch (error) {
      throw new Error(`the node did not start; its logs are in ${logs}\n${error.message}`, { cause: error });
    }
    return true;
  });
}

export function down() {
  checkMachine();
  return exclusively(nodeName, clear);
}
