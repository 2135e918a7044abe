import type { ExperimentStatus } from "../../api/stored/experiment.js";
import { isTrue } from "../common/status.js";
import { bytesOf, inheritedEntry, newEntry, type Entry, type Identity } from "./entry.js";

/** How many records there may be, those that are still being recovered included. */
interface Room {
  targets: number;
  pods: number;
  bytes: number;
}

/** Agents word a warning alike, so a few are all there are. */
const mostWarnings = 10;

/** The targets of one experiment, and the totals that outlast them. */
export class Ledger {
  readonly #entries = new Map<string, Entry>();
  /** Selected, and without a record until a target that they replace has been recovered. */
  #newcomers: Identity[] = [];
  #room: Room = { targets: 0, pods: 0, bytes: 0 };
  /** What targets that have gone had added to the totals. */
  readonly #departed: { hits?: number; injectedCount: number } = { injectedCount: 0 };
  readonly warnings: Set<string>;

  /** `leaseEndsAt` is when a lease that the last leader has just renewed would end. */
  constructor(status: ExperimentStatus | undefined, leaseEndsAt: number) {
    const isConfirmed = isTrue(status, "AllInjected");
    // Chaos Mesh's records have no UID.
    for (const record of status?.experiment?.containerRecords?.filter(({ uid }) => uid) ?? []) {
      const told = status?.problems?.find(({ reason, target }) => target && reason === record.reason);
      const problem = told && { reason: told.reason, message: told.message };
      const entry = { ...inheritedEntry(record, leaseEndsAt), isConfirmed, problem };
      this.#entries.set(nameOf(record), entry);
    }
    const { hits = 0, injectedCount } = this.totals();
    this.#departed.injectedCount = (status?.injectedCount ?? injectedCount) - injectedCount;
    if (status?.hits !== undefined) this.#departed.hits = status.hits - hits;
    this.warnings = new Set(status?.warnings);
  }

  get entries(): Entry[] {
    return [...this.#entries.values()];
  }

  get size(): number {
    return this.#entries.size;
  }

  get hasNewcomers(): boolean {
    return this.#newcomers.length > 0;
  }

  totals(): { hits?: number; injectedCount: number } {
    const totals = { ...this.#departed };
    for (const entry of this.#entries.values()) add(totals, entry);
    return totals;
  }

  warn(warnings: string[]): void {
    for (const warning of warnings) if (this.warnings.size < mostWarnings) this.warnings.add(warning);
  }

  /** Takes a selection. */
  want(targets: Identity[], room: Room): void {
    const names = new Set(targets.map(nameOf));
    for (const [name, entry] of this.#entries) entry.isWanted = names.has(name);
    this.#newcomers = targets
      .filter((target) => !this.#entries.has(nameOf(target)))
      .map(({ id, uid }) => ({ id, uid }));
    this.#room = room;
  }

  /** Gives records to as many newcomers as there is room for, and returns them. */
  admit(): Entry[] {
    if (!this.hasNewcomers) return [];
    const pods = new Set(this.entries.map(({ uid }) => uid));
    let bytes = bytesOf(this.#entries.values());
    const admitted: Entry[] = [];
    for (const newcomer of this.#newcomers) {
      pods.add(newcomer.uid);
      bytes += bytesOf([newcomer]);
      if (this.size >= this.#room.targets || pods.size > this.#room.pods || bytes > this.#room.bytes) break;
      const entry = newEntry(newcomer);
      this.#entries.set(nameOf(entry), entry);
      admitted.push(entry);
    }
    this.#newcomers = this.#newcomers.slice(admitted.length);
    return admitted;
  }

  forget(entry: Entry): void {
    this.#entries.delete(nameOf(entry));
    add(this.#departed, entry);
    // It may still be queued for a call, which it now has no need of.
    entry.isWanted = entry.mayHold = false;
  }
}

function nameOf({ id, uid }: Identity): string {
  return `${id} ${uid}`;
}

function add(totals: { hits?: number; injectedCount: number }, { hits, injectedCount = 0 }: Entry): void {
  if (hits !== undefined) totals.hits = (totals.hits ?? 0) + hits;
  totals.injectedCount += injectedCount;
}
