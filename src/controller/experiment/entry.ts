// What is known of one target, and the record in the status from which the next leader knows it.
import type { StatusProblem, TargetRecord } from "../../api/stored/experiment.js";
import type { Holder } from "../../selection/common/target.js";

export type Action = "apply" | "recover";

export type Identity = Pick<TargetRecord, "id" | "uid">;

export interface Entry extends Omit<TargetRecord, "phase" | "pending" | "reason"> {
  /** From the view. Absent: it is gone, or its namespace has opted out. */
  object?: Holder;
  /** The object has changed since the last call began, so a restarted sidecar is called at once. */
  hasChanged?: boolean;
  /** The latest selection has it. */
  isWanted: boolean;
  /** Nothing is applied until a status that admits to it has been saved, and by this controller. */
  claim?: "wanted" | "saved";

  /** The fault may be there. Of a one-shot: it may have run. */
  mayHold: boolean;
  /** The fault was applied, and is not known to have ended. */
  isInjected: boolean;
  /** Nothing has put that in doubt since. */
  isConfirmed: boolean;
  problem?: StatusProblem;

  isCalling?: boolean;
  /** The last call, and when to make the same one again. */
  attempt?: { action: Action; failures: number; againAt: number };
  /** The last `recover` failed. */
  resistsRecovery?: boolean;
  /** A leased fault is over by then, whatever became of our calls. */
  leaseEndsAt: number;
  /** Until then a lost `apply` may land. It is `Infinity` until the target has answered again. */
  quietAt: number;
}

/** Bytes of a record without its id, with every field at its longest. */
const recordBytes = 225;

export function bytesOf(targets: Iterable<Identity>): number {
  let bytes = 0;
  for (const { id } of targets) bytes += recordBytes + id.length;
  return bytes;
}

export function newEntry({ id, uid }: Identity): Entry {
  return { id, uid, isWanted: true, mayHold: false, isInjected: false, isConfirmed: false, leaseEndsAt: 0, quietAt: 0 };
}

/** The last leader may have done anything that the record allows, up to this moment. */
export function inheritedEntry({ phase, pending, ...record }: TargetRecord, leaseEndsAt: number): Entry {
  const { injectedCount, recoveredCount, hits, epoch, earlierHits } = record;
  const entry = { ...newEntry(record), injectedCount, recoveredCount, hits, epoch, earlierHits };
  const isInjected = phase === "Injected";
  return isInjected || pending ? { ...entry, isInjected, mayHold: true, leaseEndsAt, quietAt: Infinity } : entry;
}

export function recordOf(entry: Entry, problem: StatusProblem | undefined): TargetRecord {
  const { id, uid, isInjected, injectedCount, recoveredCount, hits, epoch, earlierHits } = entry;
  const phase = isInjected ? "Injected" : "Not Injected";
  const pending = (!isInjected && (entry.mayHold || entry.claim !== undefined)) || undefined;
  return { id, uid, phase, pending, injectedCount, recoveredCount, hits, epoch, earlierHits, reason: problem?.reason };
}
