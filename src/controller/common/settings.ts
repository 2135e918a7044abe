import type { Limits } from "../../api/limits.js";

export interface ExperimentLimits extends Limits {
  leaseMs: number;
}

export interface Settings {
  /** Pillion's own, which holds the Lease and the control CA. */
  namespace: string;
  limits: ExperimentLimits;
  electionTimeoutMs: number;
  /** What pod-failure puts in place of the application's images. */
  idleImage: string;
  /** Pillion's own, for the agents that it attaches. */
  image: string;
  /** Status checks may connect to loopback, link-local and unspecified addresses. */
  allowLocalChecks?: boolean;
}

/** How long an agent keeps a fault that nobody renews. It outlasts an election and a restart of the API server. */
export const defaultLeaseMs = 60_000;

/** client-go's. */
export const defaultElectionTimeoutMs = 15_000;

/**
 * The most calls to the API server at once, for each use. Each has connections of its own, as the Lease, admission and
 * Events do, so that thousands of pod-kills delay nothing else.
 */
export const callsAtOnce = {
  /** A page of 500 pods takes tens of megabytes until it is trimmed. */
  lists: 4,
  store: 16,
  faults: 32,
};
