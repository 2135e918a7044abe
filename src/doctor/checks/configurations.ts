import { paths } from "../../kube/paths.js";
import type { AdmissionService } from "../../pki/ca-bundle.js";
import { error, orOk, type Observation } from "../common/finding.js";
import type { Configuration, Installation } from "../common/installation.js";
import { reinstall } from "../common/reinstall.js";

export async function checkConfigurations(install: Installation, endpoint: AdmissionService): Promise<Observation[]> {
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
