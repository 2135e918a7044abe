import { InputError } from "../../api/errors.js";
import { isObject, type JsonObject } from "../../api/json.js";
import type { KubeObject } from "../../api/kubernetes.js";
import { isDnsLabel } from "../../api/labels.js";
import { isUnanswered, seeController, whyNotCreated } from "../../client/run/submit.js";
import { resourceOf } from "../../controller/resources.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import type { Commands } from "../../kube/commands.js";
import { isRefusal } from "../../kube/errors.js";
import { YamlError } from "../../yaml/error.js";
import { readDocuments } from "../../yaml/read.js";

export interface Created {
  kind: string;
  namespace: string;
  name: string;
}

/** Sends the one object in `yaml` as it stands. */
export async function create(kube: KubeClient, yaml: string, commands: Commands): Promise<Created> {
  const object = objectIn(yaml);
  const resource = resourceOf(object.kind);
  if (resource?.scope !== "Namespaced") throw new InputError("kind: must be an experiment's, Schedule or Workflow");
  const { namespace, name } = isObject(object.metadata) ? object.metadata : {};
  if (typeof namespace !== "string" || !isDnsLabel(namespace) || typeof name !== "string") {
    throw new InputError("metadata: must have a name and a namespace");
  }
  try {
    await kube.create(paths.chaos(resource.plural)(namespace), object as KubeObject);
    return { kind: resource.kind, namespace, name };
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(failureOf(cause, commands), { cause });
  }
}

function failureOf(error: InputError, commands: Commands): string {
  const why = whyNotCreated(error);
  if (isRefusal(error)) return `The cluster refused it: ${why}`;
  if (isUnanswered(error)) return `No controller answers, so nothing was created; ${seeController(commands)}\n${why}`;
  return `${why}\nIt may have been created all the same. Trying again under the same name cannot make a second.`;
}

function objectIn(yaml: string): JsonObject {
  try {
    const [object, ...more] = readDocuments(yaml);
    if (isObject(object) && more.length === 0) return object;
  } catch (cause) {
    if (cause instanceof YamlError) throw new InputError(`line ${cause.line}: ${cause.message}`, { cause });
    throw cause;
  }
  throw new InputError("the YAML must hold exactly one object");
}
