import type { KubeObject } from "../../api/kubernetes.js";
import { installed } from "../../api/names.js";
import { shipped } from "../../api/release.js";
import { controller, injector } from "../../install/settings.js";
import { hasStatus } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import { commandLine } from "../../kube/commands.js";
import type { Fix } from "./finding.js";
import type { Installation } from "./installation.js";
import { isThisRelease, releaseOf } from "./release.js";

export const certManagerAnnotation = "cert-manager.io/inject-ca-from";

/** Applies the install again the way that it was made, as far as its objects still show. */
export async function reinstall(install: Installation, { addController = false } = {}): Promise<Fix> {
  const { commands, namespace } = install;
  try {
    // This command's manifests would not suit the image, and might take its CRDs back to an earlier release.
    const running = releaseOf((await install.container(injector))?.image);
    if (running && !isThisRelease(running)) {
      return { text: `apply the manifests or the chart of ${running}, the install's release, or upgrade it` };
    }
    const objects = [
      await install.deployment(injector),
      await install.deployment(controller),
      await install.mutatingConfiguration(),
    ];
    const release = objects.map((each) => each?.metadata?.annotations?.["meta.helm.sh/release-name"]).find(Boolean);
    if (release) {
      const values = ["--reuse-values", ...(addController ? ["--set", "controller.enabled=true"] : [])];
      const command = commands.helm("upgrade", release, shipped("charts/pillion"), "-n", namespace, ...values);
      // Helm 3 needs no such flag, and refuses it.
      return { text: "apply the chart again; if Helm 4 reports a conflict, add --force-conflicts", command };
    }
    const flags = await flagsOf(install, addController);
    return {
      text: "apply the manifests again, with any flag of your install that is missing here",
      command: `${commandLine("pillion", "manifests", ...flags)} | ${commands.kubectl("apply", "-f", "-")}`,
    };
  } catch (error) {
    if (!hasStatus(error, 403)) throw error;
    return { text: "have the cluster's administrator apply Pillion's manifests or chart again" };
  }
}

async function flagsOf(install: Installation, addController: boolean): Promise<string[]> {
  const main = (await install.deployment(injector)) ? injector : controller;
  const container = await install.container(main);
  const { metadata, webhooks } = (await install.mutatingConfiguration()) ?? {};
  const secret = await install.ownSecret(main);
  const values = {
    namespace: install.namespace,
    image: container?.image,
    replicas: (await install.deployment(main))?.spec.replicas || undefined,
    "failure-policy": webhooks?.[0]?.failurePolicy,
    "cert-secret": secret,
    "ca-file": secret && metadata && !metadata.annotations?.[certManagerAnnotation] ? "ca.crt" : undefined,
  };
  return [
    ...Object.entries(values).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`)),
    ...(container?.args?.filter((arg) => arg.startsWith("--on-error=")) ?? []),
    ...((await install.hasController()) ? await controllerFlags(install) : addController ? ["--controller"] : []),
  ];
}

/** A fix must not grant a right that the install had left out. */
async function controllerFlags(install: Installation): Promise<string[]> {
  const args = (await install.container(controller))?.args ?? [];
  const attaching = await install.read(paths.clusterRoleBindings(installed.attachRole));
  const tasks = await install.read<KubeObject & { spec?: { validations?: { expression: string }[] } }>(
    paths.admissionPolicies(`${installed.controller}-tasks`),
  );
  const allowsTasks = tasks
    ? tasks.spec?.validations?.[0]?.expression !== "false"
    : await install.read(paths.clusterRoleBindings(installed.taskLogsRole));
  return [
    "--controller",
    ...args.filter((arg) => !arg.startsWith("--cert-dir")).map((arg) => `--controller-arg=${arg}`),
    ...(attaching ? [] : ["--no-attach"]),
    ...(allowsTasks ? [] : ["--no-tasks"]),
  ];
}
