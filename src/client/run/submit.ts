// Gets a Workflow into the cluster, or says what stands in the way.
import { InputError, messageOf } from "../../api/errors.js";
import { chaosApiVersion, chaosGroup, installed } from "../../api/names.js";
import type { Workflow } from "../../api/stored/workflow.js";
import { howToInstall } from "../../kube/advice.js";
import { hasStatus, isRefusal } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import type { Commands } from "../../kube/commands.js";

export const workflows = paths.chaos("workflows");

/** The remedy when no controller answers. */
export function seeController(commands: Commands): string {
  const selector = `metadata.name=${installed.controller}`;
  return `see \`${commands.kubectl("get", "deployments", "-A", "--field-selector", selector)}\``;
}

/** Without `patch`, a run could be started and not aborted. */
const rights = [
  ...["create", "list", "watch", "patch"].map((verb) => ({ verb, resource: "workflows" })),
  { verb: "get", resource: "statuschecks" },
];

/** It changes nothing. */
export async function checkCluster(kube: KubeClient, namespace: string): Promise<void> {
  const group = await kube.find<{ resources: { name: string }[] }>(`/apis/${chaosApiVersion}`);
  if (!group?.resources.some(({ name }) => name === "workflows")) {
    throw new InputError(`the cluster at ${kube.server} has no Workflow CRD, so ${howToInstall(kube.commands)}`);
  }
  const answers = await Promise.all(rights.map((right) => mayI(kube, { ...right, group: chaosGroup, namespace })));
  const missing = rights.filter((_, index) => !answers[index]).map(({ verb, resource }) => `${verb} ${resource}`);
  if (missing.length > 0) {
    throw new InputError(
      `you may not ${missing.join(", ")} in the namespace ${namespace}; ` +
        `ask for a RoleBinding there to the ClusterRole ${installed.authorRole}`,
    );
  }
}

async function mayI(kube: KubeClient, resourceAttributes: object): Promise<boolean> {
  const review = {
    apiVersion: "authorization.k8s.io/v1",
    kind: "SelfSubjectAccessReview",
    spec: { resourceAttributes },
  };
  const answer = await kube.create<typeof review & { status?: { allowed: boolean } }>(paths.ownAccessReviews(), review);
  return answer.status?.allowed === true;
}

/** Gives it as it was stored. */
export async function submit(kube: KubeClient, workflow: Workflow, file: string): Promise<Workflow> {
  const { commands } = kube;
  const { namespace = "", name = "" } = workflow.metadata ?? {};
  try {
    return await kube.create(workflows(namespace), workflow);
  } catch (cause) {
    const why = whyNotCreated(cause);
    const failure = (message: string): InputError => new InputError(message, { cause });
    if (isUnanswered(cause))
      throw failure(`no controller answers, so nothing was applied; ${seeController(commands)}\n${why}`);
    if (hasStatus(cause, 404)) throw failure(`${why}; create the namespace, or name another with --namespace`);
    if (isRefusal(cause)) throw failure(`${file}: the cluster refused it: ${why}`);
    // The answer was lost, and the Workflow may be running.
    const stored = await kube.find<Workflow>(workflows(namespace, name)).catch(() => undefined);
    if (stored) return stored;
    const remedy = commands.kubectl("delete", `workflows.${chaosGroup}`, name, "-n", namespace, "--ignore-not-found");
    throw failure(`${why}\nThe run may have started all the same. To be sure that it is off: ${remedy}`);
  }
}

/** The controller also checks each new object, so a dry run finds it with no right beyond an author's. */
export async function isControllerAway(kube: KubeClient, namespace: string): Promise<boolean> {
  const spec = { entry: "wait", templates: [{ name: "wait", templateType: "Suspend", deadline: "1s" }] };
  const trial = { apiVersion: chaosApiVersion, kind: "Workflow", metadata: { generateName: "pillion-run-" }, spec };
  return kube.create(workflows(namespace), trial, { query: { dryRun: "All" } }).then(() => false, isUnanswered);
}

/** The cluster's own words. */
export function whyNotCreated(error: unknown): string {
  return messageOf(error).replace(/^POST \S+ got \d+: (admission webhook "[^"]*" denied the request: )?/, "");
}

export function isUnanswered(error: unknown): boolean {
  return hasStatus(error, 500) && /failed calling webhook "[^"]*pillion\.dev"/.test(messageOf(error));
}
