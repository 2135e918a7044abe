// Objects that go through the API server's admission, and are not stored.
import { messageOf } from "../../api/errors.js";
import type { Namespace, Pod } from "../../api/kubernetes.js";
import { annotation, chaosApiVersion } from "../../api/names.js";
import { injectionsOf } from "../../api/pod/records.js";
import { defaultImage } from "../../api/release.js";
import { inject } from "../../injection/inject.js";
import { enforceLabel } from "../../injection/rules/pod-security.js";
import { controller, injector, type Component } from "../../install/settings.js";
import { hasStatus } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import { error, note, ok, type Fix, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import type { Subject } from "../common/subject.js";
import { barrierOf, nameOf } from "./namespaces.js";

const dryRun = { query: { dryRun: "All" } };
const generateName = "pillion-doctor-";
/** Where no template fits, the webhook's refusal of this name still shows that it is asked. */
const unknownName = "pillion-doctor-no-such-template";

export async function checkInjection(install: Installation, subject: Subject): Promise<Observation[]> {
  for (const namespace of await subject.namespaces()) {
    if (!(await barrierOf(install, namespace)))
      return [await tryPod(install, namespace, await fitting(subject, namespace))];
  }
  return [note("no injection was tried, since that needs a namespace that has opted in")];
}

/** The first template that the engine here would give the trial pod. */
async function fitting(subject: Subject, namespace: Namespace): Promise<string> {
  try {
    const { catalog } = await subject.contents();
    const fits = (name: string): boolean =>
      inject(trialPod(name, nameOf(namespace)), namespace, catalog, { image: defaultImage }).action === "inject";
    return ["chaosfs", ...catalog.templateNames()].find(fits) ?? unknownName;
  } catch (cause) {
    if (hasStatus(cause, 403)) return unknownName;
    throw cause;
  }
}

async function tryPod(install: Installation, namespace: Namespace, template: string): Promise<Observation> {
  const name = nameOf(namespace);
  const trial = `a dry-run pod in namespace ${name}`;
  const answered = ok(`the webhook answered for ${trial}; no template was known to fit it, so none was added`);
  const readLog = { text: "read what its pods say", command: install.logsCommand(injector) };
  const unmet = (why: string): Observation =>
    why.includes(unknownName) ? answered : error(`${trial} did not get ${template}: ${why}`, readLog);
  try {
    const pod = await install.client.create(paths.pods(name), trialPod(template, name), dryRun);
    if (injectionsOf(pod).length > 0) return ok(`${trial} got the template ${template}`);
    const why = pod.metadata?.annotations?.[annotation.notInjected];
    return why ? unmet(why) : error(`the webhook did not answer for ${trial}`, openTheWay(install, injector));
  } catch (cause) {
    const why = answerIn(cause);
    if (why.includes('failed calling webhook "inject.pillion.dev"')) {
      return error(`no pod can be created in namespace ${name}: ${why}`, openTheWay(install, injector));
    }
    if (why.includes('"inject.pillion.dev" denied')) return unmet(why);
    if (!why.includes("violates PodSecurity")) throw cause;
    const command = install.commands.kubectl("label", "--overwrite", "namespace", name, `${enforceLabel}=privileged`);
    const fix = { text: "give the namespace a level of its own, in place of the cluster's default", command };
    return error(`${trial} with ${template} was refused: ${why}`, fix);
  }
}

/** It suits the strictest Pod Security level, and has a volume for chaosfs to cover. */
function trialPod(template: string, namespace: string): Pod {
  const amounts = { cpu: "100m", memory: "64Mi" };
  const container = {
    name: "app",
    image: defaultImage,
    resources: { requests: amounts, limits: amounts },
    volumeMounts: [{ name: "data", mountPath: "/data" }],
    securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ["ALL"] } },
  };
  const securityContext = { runAsNonRoot: true, runAsUser: 65532, seccompProfile: { type: "RuntimeDefault" } };
  return {
    apiVersion: "v1",
    kind: "Pod",
    metadata: { generateName, namespace, annotations: { [annotation.request]: template } },
    spec: { securityContext, containers: [container], volumes: [{ name: "data", emptyDir: {} }] },
  };
}

/** An experiment with no spec must be refused, and by the controller. */
export async function checkAdmission(install: Installation, namespace = install.namespace): Promise<Observation[]> {
  const trial = { apiVersion: chaosApiVersion, kind: "PodChaos", metadata: { generateName } };
  try {
    await install.client.create(paths.chaos("podchaos")(namespace), trial, dryRun);
    return [
      error("a dry-run experiment with no spec was accepted", { text: "mend the controller's webhook configuration" }),
    ];
  } catch (cause) {
    const why = answerIn(cause);
    if (why.includes('"experiments.pillion.dev" denied')) return [ok("the controller checked a dry-run experiment")];
    // The error's own advice would apply default manifests over the install. The check of the CRDs has the right fix.
    if (hasStatus(cause, 404) && !why.startsWith("namespaces ")) {
      return [{ result: "skipped", message: "no experiment was tried, since there is no CRD for PodChaos" }];
    }
    if (!why.includes('failed calling webhook "experiments.pillion.dev"')) throw cause;
    return [error(`no experiment can be created: ${why}`, openTheWay(install, controller))];
  }
}

/** The API server's own words, which name the webhook. */
function answerIn(cause: unknown): string {
  return messageOf(cause).replace(/^POST \S+ got \d+: /, "");
}

function openTheWay({ namespace }: Installation, { name }: Component): Fix {
  const way = `let the API server reach port 8443 of the pods of ${namespace}/${name} through firewalls and NetworkPolicies`;
  return { text: `mend any error above; if there is none, ${way}` };
}
