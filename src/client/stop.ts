// Stopping everything from outside the cluster, and telling how it went.
import { annotation, chaosGroup } from "../api/names.js";
import type { ExperimentName, StopOutcome } from "../controller/stop/outcome.js";
import type { StopOptions } from "../controller/stop/stop.js";
import { faultKinds } from "../faults/index.js";
import type { KubeClient } from "../kube/client.js";
import type { Commands } from "../kube/commands.js";
import { checkContact } from "../kube/contact.js";
import { counted } from "../report/words.js";
import { ForwardedAgents } from "./forwarded.js";

export const defaultStopTimeoutMs = 30_000;

/** As many as the controller's own faults use. */
const callsAtOnce = 32;

export async function prepareStop(kube: KubeClient, timeoutMs = defaultStopTimeoutMs): Promise<StopOptions> {
  const client = kube.limitedTo({ width: callsAtOnce });
  // A cluster that cannot be reached is one error, and not one for each thing in it.
  await checkContact(client);
  return { client, kinds: faultKinds, tools: { kube: client, agents: new ForwardedAgents(client) }, timeoutMs };
}

/** The result, the object and a detail. */
export function rowsOf({ paused, ended, unconfirmed }: StopOutcome): string[][] {
  return [
    ...paused.map(({ kind, namespace, name }) => ["paused", `${kind} ${namespace}/${name}`, ""]),
    ...ended.map(({ pod = "", service, id }) => [
      "ended",
      service ? `service ${service}` : `pod ${pod}`,
      `fault ${id}`,
    ]),
    ...unconfirmed.map(({ subject, why, ends }) => ["UNCONFIRMED", subject, `${why}. ${ends}`]),
  ];
}

export function summaryOf({ confirmedPods, unconfirmed }: StopOutcome): string {
  const pods = counted(confirmedPods, "pod");
  if (unconfirmed.length === 0) return `Every fault is off (${pods} checked).`;
  return `Faults may still be in force: ${unconfirmed.length} unconfirmed, and ${pods} found clear.`;
}

/** The group is spelt out, since Argo has a Workflow too, and Velero a Schedule. */
export function resumeCommands(paused: ExperimentName[], commands: Commands): string[] {
  return [...new Set(paused.map(({ namespace }) => namespace))].map((namespace) => {
    const here = paused.filter((experiment) => experiment.namespace === namespace);
    const objects = here.map(({ kind, name }) => `${kind.toLowerCase()}.${chaosGroup}/${name}`);
    return commands.kubectl("annotate", "-n", namespace, ...objects, `${annotation.pause}-`);
  });
}
