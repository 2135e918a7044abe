import type { KubeObject } from "../../api/kubernetes.js";
import { policies } from "../../install/policies.js";
import { paths } from "../../kube/paths.js";
import { error, few, ok, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import { reinstall } from "../common/reinstall.js";

export async function checkPolicies(install: Installation): Promise<Observation[]> {
  // Only their names are used, which no setting changes.
  const wanted: KubeObject[] = policies({
    namespace: install.namespace,
    image: "",
    replicas: 1,
    failurePolicy: "Fail",
  });
  const missing = await Promise.all(
    wanted.map(async ({ kind = "", metadata: { name = "" } = {} }) => {
      const pathOf = kind.endsWith("Binding") ? paths.admissionPolicyBindings : paths.admissionPolicies;
      return (await install.read(pathOf(name))) ? [] : [`${kind} ${name}`];
    }),
  );
  if (missing.flat().length === 0) return [ok("the admission policies that confine the controller are there")];
  return [error(`the controller is not confined without ${few(missing.flat())}`, await reinstall(install))];
}
