// The file that `pillion run` reads.
import { InputError } from "../../api/errors.js";
import { isObject } from "../../api/json.js";
import type { Workflow } from "../../api/stored/workflow.js";
import { lasts } from "../../client/run/workflow.js";
import { faultKindOf } from "../../controller/common/embedded.js";
import { describeFinding } from "../../injection/common/finding.js";
import { printable } from "../../report/words.js";
import type { FileObject } from "../../sources/documents.js";
import { lineOf } from "../../yaml/places.js";
import { meansToBeOurs, nameOfInput } from "../common/input-file.js";
import type { LimitOptions } from "../common/limits.js";
import { readLinted } from "../common/linted.js";

const otherKinds: Record<string, string> = {
  Schedule: "a Schedule never ends, so it has no verdict; run its Workflow or experiment, or use kubectl apply",
  StatusCheck: "a StatusCheck runs as a step; put it in a Workflow",
};

/** Gives the file's one Workflow or experiment. Anything beside it is refused, and not passed over. */
export async function readRunnable(path: string, options: LimitOptions & { namespace?: string }): Promise<Workflow> {
  const file = nameOfInput(path);
  const refusal = ({ tree }: FileObject, field: string[], message: string): InputError =>
    new InputError(describeFinding({ file, fileLine: lineOf(tree, field), message: printable(message) }));
  const objects = await readLinted(path, options);
  const object = objects.find((each) => meansToBeOurs(each) && isRunnable(each)) ?? objects[0];
  if (!object) throw new InputError(`${file} is empty; it should hold a Workflow or one experiment`);
  const { kind = "", metadata, spec = {} } = object.value as Workflow;
  if (!meansToBeOurs(object) || !isRunnable(object)) {
    const foreign = "this is not a Workflow or an experiment of Pillion's; `pillion convert` reads Litmus's and krkn's";
    throw refusal(object, ["kind"], (meansToBeOurs(object) && otherKinds[kind]) || foreign);
  }
  const other = objects.find((each) => each !== object);
  if (other) {
    const remedy = isRunnable(other) ? "join them in one Workflow, or split the file" : "apply this one with kubectl";
    throw refusal(other, [], `a run takes one object, and the file has ${objects.length}; ${remedy}`);
  }
  if (isObject(spec) && spec.duration === undefined && lasts(kind, spec)) {
    throw refusal(object, ["spec"], "spec.duration: is required, so that the run ends; add one such as 30s");
  }
  if (metadata?.namespace && options.namespace && metadata.namespace !== options.namespace) {
    const message = `the namespace is ${metadata.namespace}, and --namespace is ${options.namespace}; remove one`;
    throw refusal(object, ["metadata", "namespace"], message);
  }
  return object.value;
}

function isRunnable({ value: { kind } }: FileObject): boolean {
  return kind === "Workflow" || faultKindOf(kind) !== undefined;
}
