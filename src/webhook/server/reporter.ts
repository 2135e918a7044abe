import type { Logger } from "pino";
import { InputError, messageOf } from "../../api/errors.js";
import type { ServerMetrics } from "./metrics.js";
import { namespaceOf, type AdmissionRequest, type Ruling } from "./review.js";

const parts = ["admission", "catalog", "certificate", "event", "files", "http", "tls", "watch"] as const;
type Part = (typeof parts)[number];

/** What any server of admission tells of, in the log and the metrics. */
export class ServerReporter<Kept extends ServerMetrics = ServerMetrics> {
  constructor(
    readonly log: Logger,
    readonly metrics: Kept,
  ) {
    // An alert on a counter's increase misses the first failure unless the counter was there before it.
    for (const part of parts) metrics.errors.inc({ part }, 0);
  }

  /** `what` is such as `a ConfigMap`. */
  validated(what: string, request: AdmissionRequest, ruling: Ruling): void {
    this.metrics.validations.inc({ result: ruling.allowed ? "allowed" : "refused" });
    if (!ruling.allowed) this.log.info(fieldsOf(request), `refused ${what}: ${ruling.message}`);
  }

  refused(code: number, message: string): void {
    this.metrics.refusals.inc({ code });
    this.log.warn({ code }, `refused a request: ${message}`);
  }

  answered(path: string, ms: number): void {
    this.metrics.duration.observe({ path }, ms / 1000);
  }

  failed(part: Part, error: unknown): void {
    this.metrics.errors.inc({ part });
    const isBug = part === "admission" && error instanceof Error && !(error instanceof InputError);
    this.log.error({ part, stack: isBug ? error.stack : undefined }, messageOf(error));
  }
}

export function nameOf({ object }: AdmissionRequest): string {
  return object?.metadata?.name || `${object?.metadata?.generateName ?? ""}*`;
}

export function fieldsOf(request: AdmissionRequest): Record<string, unknown> {
  const { uid, dryRun } = request;
  return { uid, namespace: namespaceOf(request), name: nameOf(request), dryRun: dryRun || undefined };
}
