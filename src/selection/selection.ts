// What selection is asked, and what it answers.
import type { StatusProblem } from "../api/stored/experiment.js";
import type { Draw } from "./common/limit.js";
import type { PassedOver } from "./sieve.js";
import type { SelectionSpec } from "./common/spec.js";
import type { Target, TargetType } from "./common/target.js";

export interface SelectionRequest<Spec = SelectionSpec> extends Draw {
  /** It has passed its kind's schema. */
  spec: Spec;
  /** What the fault acts on. */
  type: TargetType;
  /** The experiment's. */
  namespace: string;
}

export interface Selection<T = Target> {
  targets: T[];
  /** What the limit picked from. */
  candidates: T[];
  /** Why there is no target, or fewer than the spec asks for. */
  problem?: StatusProblem;
  /** When to select again though nothing in the view has changed. */
  staleInMs?: number;
  /** All else in the namespaces that the experiment reaches. It is worked out on demand. */
  passedOver(): PassedOver[];
}
