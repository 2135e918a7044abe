import { chaosApiVersion, chaosGroup } from "../../api/names.js";
import { customResources, definitionName } from "../../controller/resources.js";
import { paths } from "../../kube/paths.js";
import { keyOf } from "../../kube/watch.js";
import { error, few, ok, warning, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";

/** The two controllers share an API group. The webhook alone can run beside Chaos Mesh. */
export async function checkChaosMesh(install: Installation): Promise<Observation[]> {
  const { client, commands } = install;
  const query = { fieldSelector: "metadata.name=chaos-controller-manager" };
  const [theirs] = (await client.list(paths.deployments(), { query })).items;
  const hasController = await install.hasController();
  if (theirs) {
    const present = `Chaos Mesh is installed (Deployment ${keyOf(theirs.metadata)})`;
    if (!hasController) return [ok(`${present}, which the webhook alone can run beside`)];
    // An uninstall is not offered to paste: it would leave the faults that are on with nothing to end them.
    const text = "list its experiments, delete them while it can still recover them, and only then uninstall it";
    const names = (await servedNames(install)).join();
    const command = names ? commands.kubectl("get", names, "--all-namespaces") : undefined;
    return [error(`${present}, so two controllers act on each experiment`, { text, command })];
  }
  const ours = customResources.map(definitionName);
  const foreign = hasController ? (await servedNames(install)).filter((name) => !ours.includes(name)) : [];
  if (foreign.length === 0) return [ok("Chaos Mesh is not installed beside it")];
  const fix = {
    text: "delete those CRDs, and their objects with them",
    command: commands.kubectl("delete", "crd", ...foreign),
  };
  return [warning(`Chaos Mesh has left ${few(foreign)}, whose objects are accepted and do nothing`, fix)];
}

/** The names of the shared group's CRDs, whoever installed them. */
async function servedNames(install: Installation): Promise<string[]> {
  const group = await install.read<{ resources: { name: string }[] }>(`/apis/${chaosApiVersion}`);
  return (group?.resources ?? []).filter(({ name }) => !name.includes("/")).map(({ name }) => `${name}.${chaosGroup}`);
}
