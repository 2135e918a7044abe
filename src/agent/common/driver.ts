/** The most faults in force at once. Each request to the file system is tried against every one. */
export const maxActive = 100;

export interface Counts {
  /** Calls that the fault's filters selected. */
  matched: number;
  /** Those of them that the percentage then picked. */
  hits: number;
  /** HTTP only: connections that passed as bytes, since they were TLS or another protocol. */
  unreadable?: number;
  /** HTTP only: connections that were older than the redirect, and were reset. */
  resets?: number;
  /** What has escaped the fault so far, in sentences for a person. */
  warnings?: string[];
}

export const noCounts: Readonly<Counts> = { matched: 0, hits: 0 };

/**
 * Carries out one kind of fault. The registry owns ids and time: it passes only checked rules, and never starts an
 * `apply` or a `recover` while another is under way for the same id.
 */
export interface Driver<Rule> {
  /**
   * The rule holds once this resolves. An id that is in force gets the new rule and keeps its counts. A rejection
   * leaves everything as it was; an `InputError` blames the rule.
   */
  apply(id: string, rule: Rule): Promise<void>;
  /** The rule is gone and what it delayed is released once this resolves, to the final counts. The id is forgotten. */
  recover(id: string): Promise<Counts>;
  /** The counts so far of an id that is in force. */
  counts(id: string): Counts;
  /** What the rule cannot reach although its filters select it, in sentences for a person. */
  warningsFor?(rule: Rule): string[];
}
