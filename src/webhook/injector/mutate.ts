import { messageOf } from "../../api/errors.js";
import type { Pod } from "../../api/kubernetes.js";
import { skip, type Skip } from "../../injection/decide.js";
import { inject, type Outcome, type Settings } from "../../injection/inject.js";
import { notInjectedPatch } from "../../injection/merge/markers.js";
import type { CatalogSource } from "../../sources/source.js";
import { concerns, namespaceOf, type AdmissionRequest, type ReviewHandler, type Ruling } from "../server/review.js";
import type { Reporter } from "./reporter.js";

interface MutateOptions {
  source: Pick<CatalogSource, "decide">;
  settings: Settings;
  /** What becomes of a pod whose request cannot be met. */
  onError: "admit" | "deny";
  report: Reporter;
}

/** Gives a new pod the sidecars that it asks for. */
export function mutatePods(options: MutateOptions): ReviewHandler {
  const { source, settings, report } = options;
  return (request) => {
    const pod: Pod = request.object ?? {};
    const conclude = (outcome: Outcome): Ruling => rulingOf(outcome, request, options);
    const excuse = (error: unknown): Ruling => admitDespite(error, request, report);
    try {
      const outcome =
        skipUnlessNewPod(request) ??
        source.decide(namespaceOf(request), (namespace, catalog) => inject(pod, namespace, catalog, settings));
      return outcome instanceof Promise ? outcome.then(conclude, excuse) : conclude(outcome);
    } catch (error) {
      return excuse(error);
    }
  };
}

function skipUnlessNewPod(request: AdmissionRequest): Skip | undefined {
  if (request.subResource) return skip("Subresource", `the request is for the subresource ${request.subResource}`);
  if (!concerns("Pod", request)) return skip("NotAPod", "the object is not a pod");
  if (request.operation !== "CREATE") return skip("NotCreate", "a pod can gain a container only as it is created");
  return undefined;
}

function rulingOf(outcome: Outcome, request: AdmissionRequest, { onError, report }: MutateOptions): Ruling {
  switch (outcome.action) {
    case "inject":
      report.injected(request, outcome.records);
      return { allowed: true, patch: outcome.patch, warnings: outcome.warnings };
    case "skip":
      report.skipped(request, outcome.reason, outcome.message);
      return { allowed: true };
    case "unmet":
      report.unmet(request, onError, outcome.reason, outcome.message);
      return onError === "deny"
        ? { allowed: false, code: 403, message: outcome.message }
        : { allowed: true, patch: outcome.patch, warnings: [`not injected: ${outcome.message}`] };
  }
}

/** The error is ours and not the pod's, so `--on-error=deny` does not apply. */
function admitDespite(error: unknown, request: AdmissionRequest, report: Reporter): Ruling {
  const message = `internal error: ${messageOf(error)}; see the webhook's log, and recreate the pod`;
  const patch = notInjectedPatch(request.object ?? {}, "InternalError", message);
  report.failed("admission", error);
  report.unmet(request, "admit", "InternalError", message);
  return { allowed: true, patch, warnings: [`not injected: ${message}`] };
}
