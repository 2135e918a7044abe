import type { FaultStatus } from "./types.js";

/** The agent did not answer, or could not do what was asked though the request was sound. */
export class AgentError extends Error {
  override readonly name = "AgentError";
}

export type FaultReason = "NoHits" | "RanOut" | "Cleared" | "Replaced" | "AgentRestarted" | "Unreachable" | "Forgotten";

/** A fault took hold but did not run as asked, so what happened under it proves nothing. */
export class FaultError extends Error {
  override readonly name = "FaultError";

  constructor(
    readonly reason: FaultReason,
    message: string,
    /** The last that is known of it. */
    readonly status: FaultStatus,
  ) {
    super(message);
  }
}
