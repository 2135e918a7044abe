// What tests do to the node that no Kubernetes API offers.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { firstProcess, inside } from "./enter.js";
import { ctr } from "./images.js";
import { mountsOf } from "./mounts.js";
import { state } from "./places.js";
import { eventually, output } from "./shell.js";

// init.sh keeps NAME.pid while a program runs, and does not start it again while NAME.stopped exists.
const serviceFile = (name) => join(state, "services", name);

const kubeletHold = serviceFile("kubelet.stopped");

async function kill(service) {
  const pidFile = serviceFile(`${service}.pid`);
  if (!existsSync(pidFile)) return;
  const pid = parseInt(readFileSync(pidFile, "utf8"));
  output(inside("sh", "-c", `kill -KILL ${pid}`));
  await eventually(() => output(inside("test", "!", "-e", `/proc/${pid}`)));
}

const answers = (path) => eventually(() => output(inside("kubectl", "get", "--raw", path)));

/** Kills the API server, and resolves when its successor is ready. */
export async function restartApiServer() {
  await kill("kube-apiserver");
  await answers("/readyz");
}

/** Kills the kubelet. Its containers keep running. */
export async function stopKubelet() {
  writeFileSync(kubeletHold, "");
  await kill("kubelet");
}

export async function startKubelet() {
  rmSync(kubeletHold, { force: true });
  await answers("/api/v1/nodes/node/proxy/healthz");
}

/** Kills a container as a crash would, with no warning and no hook. */
export function crashContainer(namespace, pod, container) {
  const { status } = JSON.parse(output(inside("kubectl", "get", "pod", pod, "-n", namespace, "-o", "json")));
  const statuses = [...(status.initContainerStatuses ?? []), ...(status.containerStatuses ?? [])];
  const running = statuses.find(({ name, state }) => name === container && state.running);
  if (!running) throw new Error(`pod ${namespace}/${pod} has no running container "${container}"`);
  ctr("tasks", "kill", "--signal=SIGKILL", running.containerID.replace("containerd://", ""));
}

/** The mounts that the kubelet sees. */
export function nodeMounts() {
  return mountsOf(firstProcess());
}
