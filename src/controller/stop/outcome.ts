/** A fault that was in force until the stop ended it. */
export interface Ended {
  /** One of these two says where, as `namespace/name`. */
  pod?: string;
  service?: string;
  id: string;
}

/** Something that may still hold a fault. */
export interface Unconfirmed {
  /** Such as `pod shop/db-0` or `IOChaos shop/slow-disk`. */
  subject: string;
  why: string;
  /** When it ends by itself, or what would end it. */
  ends: string;
}

export interface ExperimentName {
  kind: string;
  namespace: string;
  name: string;
}

export interface StopOutcome {
  /** Those that this stop paused. Any that was paused already is left out, so that a resume leaves it paused. */
  paused: ExperimentName[];
  /** Those that no controller had recovered first. */
  ended: Ended[];
  /** How many pods that can hold a fault are known to hold none. */
  confirmedPods: number;
  unconfirmed: Unconfirmed[];
}

export type Swept = Omit<StopOutcome, "paused">;
