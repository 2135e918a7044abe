import type { Logger } from "pino";
import type { ConfigMap, Pod } from "../../api/kubernetes.js";
import type { SkipReason, UnmetReason } from "../../api/reasons.js";
import type { InjectionRecord } from "../../api/pod/records.js";
import { describeFinding, type Finding } from "../../injection/common/finding.js";
import type { EventRecorder, ObjectReference } from "../../kube/events.js";
import { fieldsOf, nameOf, ServerReporter } from "../server/reporter.js";
import { namespaceOf, type AdmissionRequest } from "../server/review.js";
import { Metrics } from "./metrics.js";

/** Tells of injection, in the log, the metrics and Events, with the same reason in each. */
export class Reporter extends ServerReporter<Metrics> {
  constructor(
    log: Logger,
    /** Absent where there is no cluster. */
    private readonly events?: Pick<EventRecorder, "record">,
  ) {
    super(log, new Metrics());
  }

  injected(request: AdmissionRequest, records: InjectionRecord[]): void {
    this.metrics.pods.inc({ action: "inject", reason: "Injected" });
    const fields = fieldsOf(request);
    fields.templates = records.map(({ template }) => template).join(",");
    this.log.info(fields, "injected");
  }

  skipped(request: AdmissionRequest, reason: SkipReason, message: string): void {
    this.metrics.pods.inc({ action: "skip", reason });
    if (this.log.isLevelEnabled("debug")) this.log.debug({ ...fieldsOf(request), reason }, `skipped: ${message}`);
  }

  unmet(request: AdmissionRequest, action: "admit" | "deny", reason: UnmetReason, message: string): void {
    const sentence = `pod ${nameOf(request)} was ${action === "deny" ? "refused" : "not injected"}: ${message}`;
    this.metrics.pods.inc({ action, reason });
    this.log.warn({ ...fieldsOf(request), reason }, sentence);
    if (request.dryRun) return;
    const object = eventTarget(request.object ?? {}, namespaceOf(request));
    this.events?.record({ object, type: "Warning", reason, message: sentence });
  }

  /** A template, config or file that was loaded and cannot be used. */
  broken(errors: Finding[], configMap?: ConfigMap): void {
    const { name = "", namespace, uid } = configMap?.metadata ?? {};
    for (const error of errors) {
      this.metrics.errors.inc({ part: "catalog" });
      this.log.error({ part: "catalog", ...(configMap && { namespace, name }) }, describeFinding(error));
    }
    if (!configMap) return;
    const object = { apiVersion: "v1", kind: "ConfigMap", name, namespace, uid };
    const reason = errors[0]?.subject?.startsWith("template") ? "BrokenTemplate" : "BrokenConfig";
    this.events?.record({ object, type: "Warning", reason, message: errors.map(describeFinding).join("; ") });
  }
}

/** A pod that has no name yet cannot have an Event, so that goes where its user will look next. */
function eventTarget({ metadata }: Pod, namespace: string): ObjectReference {
  if (metadata?.name) return { apiVersion: "v1", kind: "Pod", name: metadata.name, namespace };
  const owners = metadata?.ownerReferences ?? [];
  const owner = owners.find(({ controller }) => controller) ?? owners[0];
  if (!owner) return { apiVersion: "v1", kind: "Namespace", name: namespace, namespace };
  return { apiVersion: owner.apiVersion, kind: owner.kind, name: owner.name, uid: owner.uid, namespace };
}
