// Pillion as a user installs it, and namespaces that last as long as the scope.
import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { installed, namespaceLabel } from "../../../dist/api/names.js";
import { shipped } from "../../../dist/api/release.js";
import { connect } from "../../../dist/kube/client.js";
import { paths } from "../../../dist/kube/paths.js";
import { ctr } from "../../../test/cluster/node/images.js";
import { nodeName } from "../../../test/cluster/node/places.js";
import { eventually, lock, output } from "../../../test/cluster/node/shell.js";
import { pillion } from "../../support/servers.js";
import { failWrites } from "./experiments.js";

export const client = connect();

export const kubectl = (args, input) => output(["kubectl", ...args], { input });

/** A failure is printed and not thrown, so that the rest of the clean-up runs. */
const remove = (args, input) =>
  spawnSync("kubectl", ["delete", "--timeout=5m", ...args], { input, stdio: ["pipe", "ignore", 2] });

const uniqueName = () => `bench-${randomBytes(4).toString("hex")}`;

/** The injector, the controller and the chaosfs template. The flags are those of `pillion manifests`. */
export async function install(scope, ...flags) {
  scope.defer(await lock(`${nodeName}-install`));
  const namespace = uniqueName();
  const manifests = output([
    ...pillion,
    "manifests",
    "--controller",
    "-n",
    namespace,
    "--image",
    scope.image,
    ...flags,
  ]);
  scope.defer(() => remove(["-f", "-", "--ignore-not-found"], manifests));
  kubectl(["apply", "-f", "-"], manifests);
  kubectl(["apply", "-n", namespace, "-f", shipped("templates/chaosfs.yaml")]);
  kubectl(["rollout", "status", "deployment", "-n", namespace, "--timeout=3m"]);
  const dryRun = { query: { dryRun: "All" } };
  await eventually(() =>
    client.create(paths.chaos("iochaos")("default"), failWrites("probe", { app: "none" }), dryRun),
  );
  return { leaderPid: await eventually(() => leaderPid(namespace)) };
}

async function leaderPid(namespace) {
  const { spec } = await client.get(paths.leases(namespace, installed.controller));
  const { status } = await client.get(paths.pods(namespace, spec.holderIdentity.split("_")[0]));
  const container = status.containerStatuses[0].containerID.replace("containerd://", "");
  return Number(new RegExp(`^${container}\\s+(\\d+)`, "m").exec(ctr("tasks", "list"))[1]);
}

/** One that has opted in. Make it after the install, so that it goes while a controller can take off finalizers. */
export async function newNamespace(scope) {
  const name = uniqueName();
  await client.create(paths.namespaces(), { metadata: { name } });
  scope.defer(() => remove(["namespace", name]));
  await setOptedIn(name, true);
  // Until it is there, the API server refuses every pod.
  await eventually(() => client.get(`${paths.namespaces(name)}/serviceaccounts/default`));
  return name;
}

export function setOptedIn(namespace, isOptedIn) {
  const labels = { [namespaceLabel.key]: isOptedIn ? namespaceLabel.value : null };
  return client.patch(paths.namespaces(namespace), { metadata: { labels } });
}
