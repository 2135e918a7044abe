import type { KubeObject } from "../../api/kubernetes.js";
import { policies } from "../../install/policies.js";
import { paths } from "../../kube/client.js";
import type { Endpoint } from "../../pki/ca-bundle.js";
import { error, few, ok, orOk, type Observation } from "../common/finding.js";
import type { Configuration, Installation } from "../common/installation.js";
import { reinstall } from "../common/reinstall.js";

export async function checkConfigurations(install: Installation, endpoint: Endpoint): Promise<Observation[]> {
  const target = `Service ${install.namespace}/${endpoint.service}`;
  const found: Observation[] = [];
  for (const pathOf of endpoint.configurationPaths) {
    const kind = pathOf === paths.mutatingWebhooks ? "Mutating" : "Validating";
    const configuration = await install.read<Configuration>(pathOf(endpoint.configuration));
    const callsUs = configuration?.webhooks?.some(
      ({ clientConfig: { service } }) => service?.namespace === install.namespace && service.name === endpoint.service,
    );
    if (callsUs) continue;
    const flaw = configuration ? `does not call ${target}` : "is missing";
    found.push(error(`${kind}WebhookConfiguration ${endpoint.configuration} ${flaw}`, await reinstall(install)));
  }
  return orOk(found, `the API server is set to call ${target}`);
}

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
