import { isDeepStrictEqual } from "node:util";
import type { KubeObject } from "../../api/kubernetes.js";
import { hasLabels } from "../../api/labels.js";
import { customResources } from "../../controller/resources.js";
import { definitionOf } from "../../install/definitions.js";
import { controller } from "../../install/settings.js";
import { error, few, ok, orOk, warning, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import { reinstall } from "../common/reinstall.js";

interface Definition extends KubeObject {
  spec?: { versions?: unknown };
}

export async function checkDefinitions(install: Installation): Promise<Observation[]> {
  const stored = await install.definitions<Definition>();
  if (!(await install.hasController())) {
    const ours = stored
      .filter((each) => each && hasLabels(each, controller.labels))
      .map((each) => each?.metadata?.name ?? "");
    if (ours.length === 0) return [ok("the webhook is installed alone, and needs no CRD")];
    const { text, command } = await reinstall(install, { addController: true });
    const message = `there is no controller, so objects of ${few(ours)} are accepted and do nothing`;
    return [
      warning(message, { text: `remove them with pillion purge --all, or to add the controller, ${text}`, command }),
    ];
  }
  const expected = customResources.map(definitionOf);
  const kindsThat = (holds: (found: Definition | undefined, wanted: Definition) => unknown): string =>
    few(customResources.filter((_, index) => holds(stored[index], expected[index] ?? {})).map(({ kind }) => kind));
  const missing = kindsThat((found) => !found);
  const going = kindsThat((found) => found?.metadata?.deletionTimestamp);
  const other = kindsThat(
    (found, wanted) => found && !isDeepStrictEqual(found.spec?.versions, asStored(wanted.spec?.versions)),
  );
  const found: Observation[] = [];
  if (missing) found.push(error(`there is no CRD for ${missing}`, await reinstall(install)));
  if (going) {
    const text = "release any object that is stuck in deletion, then apply the install again";
    found.push(error(`the CRD is being deleted for ${going}`, { text }));
  }
  if (other) found.push(warning(`the CRD is not this release's for ${other}`, await reinstall(install)));
  return orOk(found, `all ${stored.length} CRDs are this release's`);
}

/** The API server keeps no field that is undefined, and no empty list of properties. */
function asStored(value: unknown): unknown {
  const kept = (key: string, part: unknown): unknown =>
    key === "properties" && isDeepStrictEqual(part, {}) ? undefined : part;
  return JSON.parse(JSON.stringify(value, kept));
}
