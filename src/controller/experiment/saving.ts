import { isDeepStrictEqual } from "node:util";
import type { ExperimentStatus } from "../../api/stored/experiment.js";
import { chaosApiVersion, finalizer } from "../../api/names.js";
import { asStored } from "../common/status.js";
import { finalizersFor, isClosed } from "./closed.js";
import type { Context } from "./context.js";
import { routineWriteGapMs, urgentWriteGapMs } from "./pace.js";
import { withTransitions } from "./status.js";
import { storyOf } from "./story.js";

/** Decides which write comes next for one experiment, and when: the finalizer, then statuses, then its removal. */
export class Saving {
  #wroteAt = -Infinity;
  #comparedAt = -Infinity;
  /** The saved status of which Events have told. */
  #told: ExperimentStatus;

  constructor(private readonly context: Context) {
    this.#told = context.stored.object.status ?? {};
  }

  /** With no status, it sees to the finalizer alone. Returns when to come again. */
  advance(status: ExperimentStatus | undefined): number {
    const { stored, ports } = this.context;
    const now = ports.clock.now();
    this.#tell();
    // The end of a write asks for a pass.
    if (stored.isGone || stored.writing) return Infinity;
    if (now < stored.retryAt) return stored.retryAt;
    const finalizers = this.#newFinalizers(status?.state === "Finished");
    if (finalizers) stored.setFinalizers(finalizers);
    return finalizers || !status ? Infinity : this.#saveIfDue(status, now);
  }

  /** Writes it now, if it differs or a claim needs it. */
  save(draft: ExperimentStatus): void {
    const { stored, ledger, ports } = this.context;
    const old = stored.object.status;
    const status = asStored(withTransitions(draft, old?.conditions ?? [], ports.clock.timeOfDay()));
    const claimed = ledger.entries.filter(({ claim }) => claim === "wanted");
    this.#comparedAt = ports.clock.now();
    if (claimed.length === 0 && isDeepStrictEqual({ ...status, writer: "" }, { ...old, writer: "" })) return;
    this.#wroteAt = this.#comparedAt;
    stored.setStatus(status, () => {
      for (const entry of claimed) entry.claim &&= "saved";
    });
  }

  #saveIfDue(status: ExperimentStatus, now: number): number {
    const { stored, ledger } = this.context;
    const isUrgent =
      headlineOf(status) !== headlineOf(stored.object.status) || ledger.entries.some(({ claim }) => claim === "wanted");
    const dueAt = isUrgent
      ? this.#wroteAt + urgentWriteGapMs(ledger.size)
      : this.#comparedAt + routineWriteGapMs(ledger.size);
    if (now < dueAt) return dueAt;
    this.save(status);
    return Infinity;
  }

  #newFinalizers(isFinished: boolean): string[] | undefined {
    const { object, isFailing } = this.context.stored;
    const { finalizers = [], deletionTimestamp } = object.metadata ?? {};
    // A status that cannot be saved must not hold up a deletion.
    if (object.status?.state === "Finished" || (isFinished && deletionTimestamp && isFailing)) {
      const rest = finalizersFor(object, false);
      return rest.length < finalizers.length ? rest : undefined;
    }
    const needsOurs = !isFinished && !deletionTimestamp && !isClosed(object);
    return needsOurs && !finalizers.includes(finalizer) ? finalizersFor(object, true) : undefined;
  }

  #tell(): void {
    const { stored, address, ports } = this.context;
    const { status, metadata } = stored.object;
    if (!status || status === this.#told) return;
    const { kind, namespace, name } = address;
    const object = { apiVersion: chaosApiVersion, kind: kind.kind, namespace, name, uid: metadata?.uid };
    for (const event of storyOf(this.#told, status, this.context.situation().intent)) {
      ports.events.record({ object, ...event });
    }
    this.#told = status;
  }
}

/** What someone may be waiting for. */
function headlineOf(status: ExperimentStatus = {}): string {
  const { state, targets, peers, conditions = [], problems = [], experiment } = status;
  const facts = [...conditions.map(({ status }) => status), ...problems.map(({ reason }) => reason)];
  return [state, targets, peers, experiment?.desiredPhase, ...facts].join();
}
