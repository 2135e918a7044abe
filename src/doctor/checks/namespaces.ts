import { isProtected } from "../../api/pod/bounds.js";
import type { Namespace } from "../../api/kubernetes.js";
import { holdsAll } from "../../api/labels.js";
import { namespaceLabel } from "../../api/names.js";
import { meets } from "../../api/pod/selector.js";
import { enforceLabel } from "../../injection/rules/pod-security.js";
import { hasStatus } from "../../kube/errors.js";
import { error, few, orOk, warning, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import type { Subject } from "../common/subject.js";

const { key, value } = namespaceLabel;
export const nameOf = ({ metadata }: Namespace): string => metadata?.name ?? "";

export async function checkNamespaces(install: Installation, subject: Subject): Promise<Observation[]> {
  const namespaces = await subject.namespaces();
  if (namespaces.length === 0) {
    const text = `label yours ${key}=${value}, or name it with -n to be given the command`;
    return [warning("no namespace has opted in, so Pillion can touch no pod", { text })];
  }
  const found: Observation[] = [];
  for (const namespace of namespaces) {
    const barrier = await barrierOf(install, namespace);
    found.push(...(barrier ? [barrier] : []), ...podSecurityOf(install, namespace));
  }
  return orOk(found, `opted in, with no Pod Security label that bars a sidecar: ${few(namespaces.map(nameOf))}`);
}

/** What keeps a namespace's pods from the webhook. */
export async function barrierOf(install: Installation, namespace: Namespace): Promise<Observation | undefined> {
  const [name, labels] = [nameOf(namespace), namespace.metadata?.labels];
  if (isProtected(name, install.namespace)) {
    return error(`namespace ${name} is protected, whatever its labels`, { text: "run the pods in another namespace" });
  }
  if (labels?.[key] !== value) {
    const command = install.commands.kubectl("label", "--overwrite", "namespace", name, `${key}=${value}`);
    return error(`namespace ${name} lacks the label ${key}=${value}`, {
      text: "opt it in, then recreate its pods",
      command,
    });
  }
  // One who may not read the configuration is told so by another check.
  const configuration = await install.mutatingConfiguration().catch((cause: unknown) => {
    if (!hasStatus(cause, 403)) throw cause;
  });
  const { matchLabels = {}, matchExpressions = [] } = configuration?.webhooks?.[0]?.namespaceSelector ?? {};
  if (holdsAll(labels, matchLabels) && matchExpressions.every((expression) => meets(labels, expression)))
    return undefined;
  const command = install.commands.kubectl(
    "edit",
    `mutatingwebhookconfiguration/${configuration?.metadata?.name ?? ""}`,
  );
  const fix = { text: "widen the selector, unless that is meant", command };
  return warning(`namespace ${name} has opted in, but the webhook's namespaceSelector leaves it out`, fix);
}

function podSecurityOf({ commands }: Installation, namespace: Namespace): Observation[] {
  const [name, level = "privileged"] = [nameOf(namespace), namespace.metadata?.labels?.[enforceLabel]];
  if (level === "privileged") return [];
  const bars = "chaosfs and the agent, and so disk, HTTP and network faults and container-kill";
  const text = "if you need those, allow privileged pods there; pod-kill, pod-failure and ServiceHijack work as it is";
  const command = commands.kubectl("label", "--overwrite", "namespace", name, `${enforceLabel}=privileged`);
  return [warning(`namespace ${name} enforces the Pod Security level ${level}, which bars ${bars}`, { text, command })];
}
