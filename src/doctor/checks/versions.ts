import { version } from "../../api/release.js";
import { controller, injector } from "../../install/settings.js";
import { error, note, ok, warning, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import { isThisRelease, releaseOf } from "../common/release.js";

const leastMinor = { nativeSidecars: 29, admissionPolicies: 30 };

export async function checkKubernetes(install: Installation): Promise<Observation[]> {
  const { gitVersion } = await install.client.get<{ gitVersion: string }>("/version");
  const minor = Number(/^v1\.(\d+)/.exec(gitVersion)?.[1]);
  const upgrade = `upgrade the cluster to 1.${leastMinor.admissionPolicies} or later`;
  if (Number.isNaN(minor)) return [note(`cannot tell whether Kubernetes ${gitVersion} has native sidecars`)];
  if (minor < leastMinor.admissionPolicies && (await install.hasController())) {
    return [
      error(`Kubernetes ${gitVersion} lacks the admission policies that confine the controller`, { text: upgrade }),
    ];
  }
  if (minor >= leastMinor.nativeSidecars) return [ok(`Kubernetes ${gitVersion} has native sidecars`)];
  const message = `Kubernetes ${gitVersion} has no native sidecars by default, which the templates chaosfs and agent need`;
  return [warning(message, { text: `use the template chaosfs-sidecar, or ${upgrade}` })];
}

export async function checkRelease(install: Installation): Promise<Observation[]> {
  const [image, ofController] = [
    (await install.container(injector))?.image,
    (await install.container(controller))?.image,
  ];
  if (image === undefined) return [];
  if (ofController !== undefined && ofController !== image) {
    const command = install.commands.kubectl(
      ...["-n", install.namespace, "get", "deployments", injector.name, controller.name, "-o", "wide"],
    );
    const fix = { text: "apply the install again with one image for both", command };
    return [warning(`the webhook runs ${image}, but the controller runs ${ofController}`, fix)];
  }
  const release = releaseOf(image);
  if (release === undefined) return [note(`the tag of ${image} names no release to compare with this one, ${version}`)];
  if (isThisRelease(release)) return [ok(`the install and this command are both ${release}`)];
  const text = `upgrade the install with an image of ${version}, or use the command of ${release}`;
  return [warning(`the install is ${release}, but this command is ${version}`, { text })];
}
