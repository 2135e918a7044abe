import type { Logger } from "pino";
import { Counter, Gauge, Histogram, Registry } from "prom-client";
import { InputError, messageOf } from "../../api/errors.js";
import type { Experiment } from "../../api/stored/experiment.js";
import type { FaultKind } from "../../faults/common/kind.js";
import { howToInstall } from "../../kube/advice.js";
import { hasStatus } from "../../kube/errors.js";

const parts = ["agents", "election", "event", "reconcile", "watch"] as const;
type Part = (typeof parts)[number];

const states = ["Waiting", "Running", "Paused", "Recovering", "Finished"];
const prefix = "pillion_controller_";
/** When the API server is away, every watch says the same thing. */
const repeatMs = 10_000;

/** What the gauges are read from, at each scrape. */
interface Census {
  kinds: FaultKind[];
  watched(): { namespaces: number; pods: number };
  /** None on a replica that does not lead, so that a sum over replicas counts each experiment once. */
  experiments(): Iterable<[FaultKind, Experiment]> | undefined;
}

/** The controller's metrics and its log of failures. Every label takes its values from a fixed list in the code. */
export class Reporter {
  readonly registry = new Registry();
  readonly #calls = this.#counter("fault_calls", "Calls that start, renew or end a fault.", "kind", "action", "result");
  readonly #hits = this.#counter("hits", "Calls of applications that faults have hit.", "kind");
  readonly #errors = this.counter("errors", "Failures, by the part that had them.", "part", parts);
  readonly #durations = new Histogram({
    name: `${prefix}fault_call_duration_seconds`,
    help: "How long those calls took.",
    labelNames: ["kind", "action"],
    buckets: [0.0025, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10],
    registers: [this.registry],
  });
  readonly #lastLogged = new Map<Part, { message: string; at: number }>();

  constructor(
    readonly log: Logger,
    census: Census,
  ) {
    this.#gauge("leader", "1 on the replica that leads.", [], (gauge) => gauge.set(census.experiments() ? 1 : 0));
    this.#gauge("watched", "Namespaces that have opted in, and their pods.", ["resource"], (gauge) => {
      for (const [resource, count] of Object.entries(census.watched())) gauge.set({ resource }, count);
    });
    this.#gauge("experiments", "Experiments, by kind and state.", ["kind", "state"], (gauge) => {
      const experiments = census.experiments();
      if (!experiments) return;
      for (const { kind } of census.kinds) for (const state of states) gauge.set({ kind, state }, 0);
      for (const [{ kind }, { status }] of experiments) {
        gauge.inc({ kind, state: states.find((state) => state === status?.state) ?? "Waiting" });
      }
    });
    this.#gauge("injected_targets", "Targets of unfinished experiments that hold a fault.", ["kind"], (gauge) => {
      for (const [{ kind }, { status }] of census.experiments() ?? []) {
        gauge.inc({ kind }, status?.state === "Finished" ? 0 : (status?.injected ?? 0));
      }
    });
  }

  called(kind: string, action: string, result: string, ms: number): void {
    this.#calls.inc({ kind, action, result });
    this.#durations.observe({ kind, action }, ms / 1000);
  }

  hit(kind: string, count: number): void {
    this.#hits.inc({ kind }, count);
  }

  failed(part: Part, error: unknown, experiment?: string): void {
    this.#errors.inc({ part });
    const message = messageOf(error) + remedyOf(part, error);
    const last = this.#lastLogged.get(part);
    if (last?.message === message && performance.now() - last.at < repeatMs) return;
    this.#lastLogged.set(part, { message, at: performance.now() });
    const isBug = part === "reconcile" && error instanceof Error && !(error instanceof InputError);
    this.log.error({ part, experiment, stack: isBug ? error.stack : undefined }, message);
  }

  /** Each of `values` is there at 0, or an alert on an increase would miss the first. */
  counter(suffix: string, help: string, label: string, values: readonly string[]): Counter {
    const counter = this.#counter(suffix, help, label);
    for (const value of values) counter.inc({ [label]: value }, 0);
    return counter;
  }

  /** The loops of each term ask for theirs again. */
  #counter(suffix: string, help: string, ...labelNames: string[]): Counter {
    const name = `${prefix}${suffix}_total`;
    const known = this.registry.getSingleMetric(name);
    return known instanceof Counter ? known : new Counter({ name, help, labelNames, registers: [this.registry] });
  }

  #gauge(name: string, help: string, labelNames: string[], fill: (gauge: Gauge) => void): void {
    const collect = (): void => {
      gauge.reset();
      fill(gauge);
    };
    const gauge: Gauge = new Gauge({ name: prefix + name, help, labelNames, collect, registers: [this.registry] });
  }
}

function remedyOf(part: Part, error: unknown): string {
  if (part === "election" && hasStatus(error, 404)) return "; name the namespace of the install with --namespace";
  return part !== "reconcile" && hasStatus(error, 403) ? `; to grant it, ${howToInstall()}` : "";
}
