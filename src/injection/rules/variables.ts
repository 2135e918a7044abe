import type { EnvFromSource, EnvVar } from "../../api/kubernetes.js";
import { isDnsSubdomain } from "../../api/labels.js";
import { quoted } from "../../api/quoted.js";
import { choiceProblems, type Problems } from "./common.js";

const readableField =
  /^(metadata\.(name|namespace|uid|(labels|annotations)\['.+'\])|spec\.(nodeName|host|serviceAccountName)|status\.(host|pod)IPs?)$/;
const readableResource = /^(limits|requests)\.(cpu|memory|ephemeral-storage|hugepages-.+)$/;

export function* variableProblems({ name, value, valueFrom }: EnvVar, path: string): Problems {
  if (!/^[ -<>-~]+$/.test(name)) {
    yield { path: `${path}.name`, message: `must be printable ASCII with no "=", not ${quoted(name)}` };
  }
  if (!valueFrom) return;
  if (value) yield { path, message: "may have only one of value and valueFrom", clash: true };
  const from = `${path}.valueFrom`;
  yield* choiceProblems(valueFrom, ["fieldRef", "resourceFieldRef", "configMapKeyRef", "secretKeyRef"], from);
  yield* unreadable(valueFrom.fieldRef?.fieldPath, readableField, `${from}.fieldRef.fieldPath`);
  yield* unreadable(valueFrom.resourceFieldRef?.resource, readableResource, `${from}.resourceFieldRef.resource`);
  for (const kind of ["configMapKeyRef", "secretKeyRef"] as const) {
    yield* referenceProblems(valueFrom[kind], `${from}.${kind}`);
    yield* unreadable(valueFrom[kind]?.key, /^[\w.-]+$/, `${from}.${kind}.key`);
  }
}

export function* sourceProblems(source: EnvFromSource, path: string): Problems {
  const kinds = ["configMapRef", "secretRef"] as const;
  yield* choiceProblems(source, kinds, path);
  for (const kind of kinds) yield* referenceProblems(source[kind], `${path}.${kind}`);
}

function* unreadable(name: string | undefined, form: RegExp, path: string): Problems {
  if (name !== undefined && !form.test(name))
    yield { path, message: `names ${quoted(name)}, which a variable cannot read` };
}

function* referenceProblems(reference: { name?: string } | undefined, path: string): Problems {
  if (!reference) return;
  const { name } = reference;
  if (name === undefined) yield { path, message: "needs the field name", absent: true };
  else if (!isDnsSubdomain(name))
    yield { path: `${path}.name`, message: `is ${quoted(name)}, which no object can be named` };
}
