import { messageOf } from "../../api/errors.js";
import { isPaused, type Experiment } from "../../api/stored/experiment.js";
import { annotation } from "../../api/names.js";
import type { FaultKind } from "../../faults/common/kind.js";
import { hasStatus } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import type { Unconfirmed, ExperimentName } from "./outcome.js";

/** An unfinished experiment that is marked as paused. */
export interface Marked extends ExperimentName {
  /** The controller's answer so far. */
  status: Experiment["status"];
}

export interface Round {
  marked: Marked[];
  unconfirmed: Unconfirmed[];
}

/** Pauses every unfinished experiment. Each round also catches those that were made since the last. */
export class Pauser {
  /** By UID. */
  readonly paused = new Map<string | undefined, ExperimentName>();
  /** The longest that any of them has been given. */
  leaseMs: number | undefined;

  constructor(
    private readonly client: KubeClient,
    private readonly kinds: Pick<FaultKind, "kind" | "plural">[],
  ) {}

  async round(): Promise<Round> {
    const round: Round = { marked: [], unconfirmed: [] };
    // In order, so that a kind that makes experiments can be stopped before them.
    for (const { kind, plural } of this.kinds) {
      try {
        for await (const { items } of this.client.pages<Experiment>(paths.chaos(plural)())) {
          const unfinished = items.filter(({ status }) => status?.state !== "Finished");
          await Promise.all(unfinished.map((experiment) => this.#pause({ kind, plural }, experiment, round)));
        }
      } catch (error) {
        // With the injector alone there is no such kind.
        if (!hasStatus(error, 404)) round.unconfirmed.push(notPaused(`every ${kind}`, error));
      }
    }
    return round;
  }

  async #pause(
    { kind, plural }: Pick<FaultKind, "kind" | "plural">,
    experiment: Experiment,
    round: Round,
  ): Promise<void> {
    const { namespace = "", name = "", uid } = experiment.metadata ?? {};
    if (experiment.status?.leaseMs) this.leaseMs = Math.max(this.leaseMs ?? 0, experiment.status.leaseMs);
    try {
      if (!isPaused(experiment)) {
        const change = { metadata: { annotations: { [annotation.pause]: "true" } } };
        await this.client.patch(paths.chaos(plural)(namespace, name), change);
        this.paused.set(uid, { kind, namespace, name });
        // Its status may tell of an earlier pause.
        round.marked.push({ kind, namespace, name, status: undefined });
      } else round.marked.push({ kind, namespace, name, status: experiment.status });
    } catch (error) {
      if (!hasStatus(error, 404)) round.unconfirmed.push(notPaused(`${kind} ${namespace}/${name}`, error));
    }
  }
}

function notPaused(subject: string, error: unknown): Unconfirmed {
  const ends = "A controller will apply it again, until its duration is over";
  return { subject, why: `could not be paused: ${messageOf(error)}`, ends };
}
