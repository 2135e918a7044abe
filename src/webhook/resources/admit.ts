import { isDeepStrictEqual } from "node:util";
import { isOptedIn, isProtected, optInCommand } from "../../api/pod/bounds.js";
import { messageOf } from "../../api/errors.js";
import { isObject, own } from "../../api/json.js";
import type { KubeObject } from "../../api/kubernetes.js";
import type { Limits } from "../../api/limits.js";
import { chaosGroup } from "../../api/names.js";
import { describeProblems, problemOf, rootedAt, type Problem } from "../../api/schema.js";
import type { CustomResource, HeldExperiment } from "../../controller/common/custom-resource.js";
import { resourceOf } from "../../controller/resources.js";
import { doubtsOf, vet } from "../../controller/vet.js";
import { selectorProblemsOf, wholeReachOf } from "../../faults/common/kind.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import type { Selectors } from "../../selection/selectors.js";
import type { ClusterView } from "../../selection/common/target.js";
import type { ServerReporter } from "../server/reporter.js";
import { namespaceOf, type AdmissionRequest, type ReviewHandler, type Ruling } from "../server/review.js";
import { askTimeoutMs, deniedAmong, describeRight } from "./access.js";

export interface Admission {
  client: Pick<KubeClient, "create" | "find">;
  /** Pillion's own. */
  namespace: string;
  limits: Limits;
  /** It may lag, or be empty: the API server is asked about what it lacks. */
  view: Pick<ClusterView, "namespace">;
  selectors: Pick<Selectors, "validate">;
}

const mostDenialsShown = 5;

/** Refuses a custom resource that is wrong, that reaches further than its author may, or that cannot be checked. */
export function admitResources(admission: Admission, report: ServerReporter): ReviewHandler {
  return async (request) => {
    const ruling = await judge(request, admission).catch((error: unknown): Ruling => {
      report.failed("admission", error);
      return { allowed: false, code: 500, message: `it could not be checked; try again: ${messageOf(error)}` };
    });
    report.validated(request.kind?.kind ?? "an object", request, ruling);
    return ruling;
  };
}

/** Nobody is exempt: the controller's own account is checked like any other. */
async function judge(request: AdmissionRequest, admission: Admission): Promise<Ruling> {
  const { kind, object, oldObject } = request;
  const resource = kind?.group === chaosGroup ? resourceOf(kind.kind) : undefined;
  if (!resource || !object) throw new Error(`this controller has no kind ${kind?.kind ?? ""}; finish its upgrade`);

  if (oldObject && !resource.spec.isMutable) {
    const path = firstChange(specOf(oldObject), specOf(object), ["spec"]);
    const message = `cannot change once the ${resource.kind} is created; delete it and create it again`;
    if (path) return invalid([problemOf({ path, message })]);
  }
  const vetted = vet(resource, object, admission.limits);
  if (vetted.problems) return invalid(vetted.problems.map(problemOf));

  // Ahead of the rest, so that a stranger neither reaches a plug-in nor learns of a namespace.
  const refusal = await refuseAccess(resource, vetted.value, request, admission);
  if (refusal) return refusal;

  const experiments = resource.experiments(vetted.value);
  const namespace = namespaceOf(request);
  const reached = new Set(experiments.flatMap(({ fault, spec }) => wholeReachOf(fault, spec, namespace)));
  const runsPods = resource.needs(vetted.value, namespace).some((need) => need.resource === "pods");
  if (runsPods) reached.add(namespace);
  const lossIn = (name: string): string =>
    `nothing there is a target${runsPods && name === namespace ? ", and no Task runs" : ""}`;
  const placed = { ...object, metadata: { ...object.metadata, namespace } };
  const [problems, warnings] = await Promise.all([
    Promise.all(experiments.map((held) => selectorProblems(held, placed, admission))).then((lists) => lists.flat()),
    Promise.all(Array.from(reached, (name) => warningsOf(name, lossIn(name), admission))).then((lists) => lists.flat()),
  ]);
  const doubts = doubtsOf(resource, vetted.value).map((flaw) => describeProblems([problemOf(flaw)]));
  return problems.length > 0 ? invalid(problems) : { allowed: true, warnings: [...doubts, ...warnings] };
}

async function refuseAccess(
  resource: CustomResource,
  spec: unknown,
  request: AdmissionRequest,
  { client }: Admission,
): Promise<Ruling | undefined> {
  const denied = await deniedAmong(resource.needs(spec, namespaceOf(request)), resource, request, client);
  if (denied.length === 0) return undefined;
  const shown = denied.slice(0, mostDenialsShown).map(describeRight);
  if (denied.length > shown.length) shown.push(`${denied.length - shown.length} more`);
  const remedy = denied.some(({ group, namespace }) => group === "" || namespace === namespaceOf(request))
    ? "ask for a role there"
    : "narrow its selector, or ask for a role there";
  const message =
    `${request.userInfo?.username ?? "its author"} may not ${shown.join(", nor ")}, which this ${resource.kind} ` +
    `reaches; ${remedy}`;
  return { allowed: false, code: 403, message };
}

async function selectorProblems(
  { path, fault, spec }: HeldExperiment,
  object: KubeObject,
  { selectors }: Admission,
): Promise<Problem[]> {
  return rootedAt(path, await selectorProblemsOf(fault, spec, object, selectors));
}

/** Only a warning, since the namespace may be applied or labelled a moment later. */
async function warningsOf(name: string, loss: string, { view, client, namespace: ours }: Admission): Promise<string[]> {
  if (isProtected(name, ours)) return [`namespace ${name} is protected, so ${loss}`];
  if (isOptedIn(view.namespace(name) ?? {})) return [];
  const namespace = await client.find(paths.namespaces(name), { timeoutMs: askTimeoutMs });
  if (!namespace) return [`there is no namespace ${name}, so ${loss}`];
  if (isOptedIn(namespace)) return [];
  return [`namespace ${name} has not opted in, so ${loss}; run: ${optInCommand(name)}`];
}

function invalid(problems: Problem[]): Ruling {
  return { allowed: false, code: 422, message: describeProblems(problems) };
}

function specOf(object: KubeObject): unknown {
  return "spec" in object ? object.spec : undefined;
}

function firstChange(before: unknown, after: unknown, path: string[]): string[] | undefined {
  if (!isObject(before) || !isObject(after)) return isDeepStrictEqual(before, after) ? undefined : path;
  for (const key of Object.keys({ ...before, ...after })) {
    const changed = firstChange(own(before, key), own(after, key), [...path, key]);
    if (changed) return changed;
  }
  return undefined;
}
