import type { KubeObject, Service } from "../../api/kubernetes.js";
import { chaosGroup, finalizer, recordFinalizer } from "../../api/names.js";
import { customResources } from "../../controller/resources.js";
import { faultKinds } from "../../faults/index.js";
import { controller } from "../../install/settings.js";
import { hasStatus } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import { keyOf } from "../../kube/watch.js";
import { livePods } from "../../sources/pods.js";
import { error, few, ok, orOk, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";

/** Twice as long as a fault outlives a sidecar that does not answer, by default. */
const patienceMs = 120_000;
const isOurs = (name: string): boolean => name === finalizer || name === recordFinalizer;

export async function checkFinalizers(install: Installation): Promise<Observation[]> {
  const { commands } = install;
  const isRunning = await install.isRunning(controller);
  const cause = isRunning ? "the controller has not released it" : "no controller runs to release it";
  const found: Observation[] = [];
  for (const { kind, plural } of customResources) {
    for await (const { metadata = {} } of objectsOf(install, plural)) {
      const { namespace = "", name = "", uid, deletionTimestamp: since, finalizers = [] } = metadata;
      if (!since || !finalizers.some(isOurs) || (isRunning && Date.now() - Date.parse(since) < patienceMs)) continue;
      // The UID keeps a late paste from releasing another object of the name.
      const patch = JSON.stringify({ metadata: { uid, finalizers: finalizers.filter((each) => !isOurs(each)) } });
      const release = commands.kubectl(
        "-n",
        namespace,
        "patch",
        `${plural}.${chaosGroup}/${name}`,
        "--type=merge",
        "-p",
        patch,
      );
      const command = `${commands.pillion("stop", "--all")} && ${release}`;
      const text = "end every fault, which pauses all experiments, then take the finalizer off";
      found.push(
        error(`${kind} ${namespace}/${name} has been in deletion since ${since}: ${cause}`, { text, command }),
      );
    }
  }
  return orOk(found, "no object is stuck in deletion");
}

/** A hijack and a pod-failure are edits, which last until someone undoes them. */
export async function checkEdits(install: Installation): Promise<Observation[]> {
  const edits = await editsIn(install);
  const owners = new Set<string | undefined>();
  const isRunning = edits.length > 0 && (await install.isRunning(controller));
  for (const { plural } of isRunning ? faultKinds.filter((kind) => "idsOn" in kind) : []) {
    for await (const { metadata } of objectsOf(install, plural)) owners.add(metadata?.uid);
  }
  // A fault's id ends with its experiment's UID.
  const left = new Set(edits.filter(({ id }) => !owners.has(id.split("/").at(-1))).map(({ title }) => title));
  if (left.size === 0) return [ok("no pod or Service is left edited by a fault")];
  const cause = isRunning ? "whose experiment is gone" : "that no controller runs to undo";
  const fix = {
    text: "end every fault, which pauses all experiments",
    command: install.commands.pillion("stop", "--all"),
  };
  return [error(`a fault ${cause} still holds ${few([...left])}`, fix)];
}

async function editsIn({ client }: Installation): Promise<{ title: string; id: string }[]> {
  const edits: { title: string; id: string }[] = [];
  const take = (type: "pod" | "Service", object: KubeObject): void => {
    for (const kind of faultKinds.filter(({ actsOnServices }) => Boolean(actsOnServices) === (type === "Service"))) {
      for (const id of kind.idsOn?.(object) ?? []) edits.push({ title: `${type} ${keyOf(object.metadata)}`, id });
    }
  };
  for await (const pod of livePods(client, undefined)) take("pod", pod);
  for await (const { items } of client.pages<Service>(paths.services()))
    for (const each of items) take("Service", each);
  return edits;
}

/** None, where the kind has no CRD. */
async function* objectsOf({ client }: Installation, plural: string): AsyncGenerator<KubeObject> {
  try {
    for await (const { items } of client.pages(paths.chaos(plural)())) yield* items;
  } catch (cause) {
    if (!hasStatus(cause, 404)) throw cause;
  }
}
