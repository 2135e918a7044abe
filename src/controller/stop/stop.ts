import { setTimeout as sleep } from "node:timers/promises";
import { installed } from "../../api/names.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import { LeaseObserver, type Lease } from "../../kube/lease.js";
import { drivingResources } from "../resources.js";
import type { SweepOptions } from "./options.js";
import type { Unconfirmed, StopOutcome } from "./outcome.js";
import { Pauser, type Marked, type Round } from "./pause.js";
import { sweep } from "./sweep.js";

export interface StopOptions extends Omit<SweepOptions, "leaseMs"> {
  /** How long a controller that is alive may take to answer the pause. */
  timeoutMs: number;
  /** The kinds to pause, if not all. */
  pauseOnly?: string[];
  /** Says what a wait is for. */
  onProgress?: (message: string) => void;
}

/** A controller goes first for this long, so that it gets the final counts and has no call under way that we undo. */
const headStartMs = 3000;
const pollMs = 200;

const hasRecovered = ({ status }: Marked): boolean => status?.state === "Paused";
const hasAnswered = (marked: Marked): boolean =>
  hasRecovered(marked) || marked.status?.state === "Recovering" || marked.status?.experiment?.desiredPhase === "Stop";

/** A StatusCheck only watches, so it goes on. */
const makers = drivingResources.filter(({ kind }) => kind !== "StatusCheck");

/**
 * Pauses every Schedule, Workflow and experiment, and ends every fault, with or without a controller. A replica that
 * takes over later lists them first, so only one that leads already can have missed the pause.
 */
export async function stopAll(options: StopOptions): Promise<StopOutcome> {
  const { client, kinds, timeoutMs, pauseOnly, onProgress } = options;
  const pausable = [...makers, ...kinds].filter(({ kind }) => pauseOnly?.includes(kind) ?? true);
  const pauser = new Pauser(client, pausable);
  const mayBeLed = leaseReader(client);

  /** Gives the last round, with only the experiments on which a leader may still act. */
  async function pauseUntil(isSettled: (experiment: Marked) => boolean, ms: number): Promise<Round> {
    const end = performance.now() + ms;
    for (;;) {
      const { marked, unconfirmed } = await pauser.round();
      const waiting = marked.filter((experiment) => !isSettled(experiment));
      if (waiting.length === 0 || !(await mayBeLed())) return { marked: [], unconfirmed };
      if (performance.now() >= end) return { marked: waiting, unconfirmed };
      await sleep(pollMs);
    }
  }

  let round = await pauseUntil(hasRecovered, Math.min(headStartMs, timeoutMs));
  let swept = await sweep({ ...options, leaseMs: pauser.leaseMs });
  if (round.marked.length > 0) {
    onProgress?.("Waiting for the controller to answer the pause, or for its Lease to run out...");
    round = await pauseUntil(hasAnswered, timeoutMs);
    // It may have applied a fault again meanwhile.
    const again = await sweep({ ...options, leaseMs: pauser.leaseMs });
    swept = { ...again, ended: [...swept.ended, ...again.ended] };
  }
  const unconfirmed = [...round.unconfirmed, ...round.marked.map(unanswered), ...swept.unconfirmed];
  return { paused: [...pauser.paused.values()], ...swept, unconfirmed };
}

/** Finds the Lease in whichever namespace Pillion is installed. When it cannot be read, there may be a leader. */
function leaseReader(client: KubeClient): () => Promise<boolean> {
  const observers = new Map<string | undefined, LeaseObserver>();
  const isTaken = (lease: Lease): boolean => {
    const observer = observers.get(lease.metadata?.namespace) ?? new LeaseObserver();
    observers.set(lease.metadata?.namespace, observer);
    return !observer.isFree(lease);
  };
  const query = { fieldSelector: `metadata.name=${installed.controller}` };
  return () =>
    client.list<Lease>(paths.leases(), { query }).then(
      ({ items }) => items.filter(isTaken).length > 0,
      () => true,
    );
}

function unanswered({ kind, namespace, name }: Marked): Unconfirmed {
  return {
    subject: `${kind} ${namespace}/${name}`,
    why: "is paused, but a controller that may be running has not answered, and may apply it again",
    ends: `It ends when the controller sees the pause; read the log of deployment/${installed.controller}, or scale it to 0`,
  };
}
