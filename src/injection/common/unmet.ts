import type { UnmetReason } from "../../api/reasons.js";

/** A request that cannot be met: what is wrong, and the one change that would mend it. */
export class Unmet extends Error {
  constructor(
    readonly reason: UnmetReason,
    readonly problem: string,
    readonly remedy: string,
    /** The name that the catalog lacks, where that is the problem. */
    readonly unknown?: string,
  ) {
    super(`${problem}; ${remedy}`);
  }
}
