// Runs every check. None of them changes anything: their only writes are dry runs.
import { controller, injector } from "../install/settings.js";
import type { KubeClient } from "../kube/client.js";
import { ApiError } from "../kube/errors.js";
import { endpoints } from "../pki/ca-bundle.js";
import { checkCertificate } from "./checks/certificate.js";
import { checkChaosMesh } from "./checks/chaos-mesh.js";
import { checkConfigurations } from "./checks/configurations.js";
import { checkControlCa, checkPodCas } from "./checks/control-ca.js";
import { checkDefinitions } from "./checks/definitions.js";
import { checkAdmission, checkInjection } from "./checks/dry-run.js";
import { checkLeader } from "./checks/leader.js";
import { checkEdits, checkFinalizers } from "./checks/leftovers.js";
import { checkNamespaces } from "./checks/namespaces.js";
import { checkPolicies } from "./checks/policies.js";
import { checkTemplates } from "./checks/templates.js";
import { checkKubernetes, checkRelease } from "./checks/versions.js";
import { checkDeployment, checkService } from "./checks/workload.js";
import { error, type Finding, type Observation } from "./common/finding.js";
import { Installation, locate } from "./common/installation.js";
import { loadSubject, type SubjectOptions } from "./common/subject.js";

interface Diagnosis {
  /** Where Pillion is installed. */
  namespace?: string;
  findings: Finding[];
}

type Check = () => Promise<Observation[]>;

export async function diagnose(client: KubeClient, options: SubjectOptions): Promise<Diagnosis> {
  const namespace = await locate(client, options.templateNamespace);
  const install = new Installation(client, namespace ?? options.templateNamespace);
  const checks = namespace === undefined ? checksOfAbsent(install) : checksOf(install, options);
  const findings = await Promise.all(Object.entries(checks).map(([name, check]) => run(name, check)));
  return { namespace, findings: findings.flat() };
}

function checksOf(install: Installation, options: SubjectOptions): Record<string, Check> {
  const subject = loadSubject(install, options);
  const ifController =
    (check: Check): Check =>
    async () =>
      (await install.hasController()) ? check() : [];
  return {
    kubernetes: () => checkKubernetes(install),
    webhook: () => checkDeployment(install, injector),
    "webhook-service": () => checkService(install, injector),
    "webhook-configuration": () => checkConfigurations(install, endpoints.injector),
    "webhook-certificate": () => checkCertificate(install, injector, endpoints.injector),
    "control-ca": () => checkControlCa(install),
    version: () => checkRelease(install),
    controller: ifController(() => checkDeployment(install, controller)),
    "controller-service": ifController(() => checkService(install, controller)),
    "controller-configuration": ifController(() => checkConfigurations(install, endpoints.controller)),
    "controller-certificate": ifController(() => checkCertificate(install, controller, endpoints.controller)),
    policies: ifController(() => checkPolicies(install)),
    leader: ifController(() => checkLeader(install)),
    admission: ifController(() => checkAdmission(install, options.namespace)),
    "pod-cas": ifController(() => checkPodCas(install)),
    crds: () => checkDefinitions(install),
    "chaos-mesh": () => checkChaosMesh(install),
    finalizers: () => checkFinalizers(install),
    edits: () => checkEdits(install),
    templates: () => checkTemplates(install, subject),
    namespace: () => checkNamespaces(install, subject),
    injection: () => checkInjection(install, subject),
  };
}

/** An uninstall may have left something behind. */
function checksOfAbsent(install: Installation): Record<string, Check> {
  const command = `pillion manifests | ${install.commands.kubectl("apply", "-f", "-")}`;
  const fix = { text: "install it, with --image for your registry and --controller for experiments", command };
  return {
    webhook: () => Promise.resolve([error("Pillion is not installed in this cluster", fix)]),
    kubernetes: () => checkKubernetes(install),
    finalizers: () => checkFinalizers(install),
    edits: () => checkEdits(install),
  };
}

/** A refusal skips one check. A cluster that is lost, or that rejects the credentials, ends them all. */
async function run(name: string, check: Check): Promise<Finding[]> {
  try {
    return (await check()).map((observation) => ({ check: name, ...observation }));
  } catch (cause) {
    if (!(cause instanceof ApiError) || cause.status === 401) throw cause;
    return [{ check: name, result: "skipped", message: cause.message.replace(/^\S+ \S+ got 403: /, "") }];
  }
}
