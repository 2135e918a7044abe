// An ephemeral container can run anything in a pod, with its volumes and its token. These conditions, in CEL, leave the
// controller one container to add: the agent.
import { attachedCommand, attachedContext, attachedFields, attachedName } from "../api/pod/attached.js";
import { agentVariable } from "../api/names.js";
import { all, hasOnly } from "./cel.js";

/** A list of what is allowed, so that a field of a later Kubernetes is refused too. The API server adds the last three. */
const fields = [
  ...["name", "image", "imagePullPolicy", "command", "env", "securityContext"],
  ...["resources", "terminationMessagePath", "terminationMessagePolicy"],
];

const literal = JSON.stringify;

export function addsOnlyTheAgent(image: string): string {
  const isAgent = [
    hasOnly("c", fields),
    `c.name.matches(${literal(attachedName.source)})`,
    `c.image == ${literal(image)}`,
    `c.?command.orValue([]) == ${literal(attachedCommand)}`,
    "c.terminationMessagePath == '/dev/termination-log'",
    `c.?env.orValue([]).all(e, e.name == '${agentVariable.controlCa}' ? !has(e.valueFrom)` +
      ` : e.name in ${literal(Object.keys(attachedFields))} && has(e.valueFrom) && has(e.valueFrom.fieldRef))`,
    "has(c.securityContext)",
    ...equalities("c.securityContext", attachedContext),
  ];
  const isOld = "oldObject.spec.?ephemeralContainers.orValue([]).exists(old, old.name == c.name)";
  return (
    "!object.spec.?hostNetwork.orValue(false)\n" +
    `&& object.spec.?ephemeralContainers.orValue([]).all(c, ${isOld} || (\n${all(...isAgent)}))`
  );
}

/** Field by field, since the values of a map in CEL must all be of one type. */
function equalities(path: string, value: unknown): string[] {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return [`${path} == ${literal(value)}`];
  const entries = Object.entries(value);
  return [
    `size(${path}) == ${entries.length}`,
    ...entries.flatMap(([key, each]) => equalities(`${path}.${key}`, each)),
  ];
}
