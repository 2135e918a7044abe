// What a selection comes to: which targets would be hit, and why each other would not. It is pure.
import type { StatusProblem } from "../../api/stored/experiment.js";
import { Obstacle } from "../../api/obstacle.js";
import type { ExperimentReason } from "../../api/reasons.js";
import type { ExperimentSpec, FaultKind } from "../../faults/common/kind.js";
import { namesService } from "../../selection/common/spec.js";
import type { AnyTarget } from "../../selection/common/target.js";
import type { Selection } from "../../selection/selection.js";
import type { PassedOver } from "../../selection/sieve.js";

/** A target that was selected, and cannot take the fault. */
interface Miss {
  id: string;
  reason: ExperimentReason;
  message: string;
}

export interface Forecast {
  /** Whether the controller, which draws by the experiment's UID, may pick others. */
  sample: boolean;
  targets: { id: string; node?: string }[];
  passedOver: (PassedOver | Miss)[];
  problems: StatusProblem[];
}

export function missOf(fault: FaultKind, spec: ExperimentSpec, target: AnyTarget): Miss[] {
  try {
    fault.check?.(spec, target);
    return [];
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    return [{ id: target.id, reason: error.reason, message: error.message }];
  }
}

export function forecastOf(
  spec: ExperimentSpec,
  selection: Selection<AnyTarget>,
  blocked: Map<string, Miss>,
  maxTargets: number,
): Forecast {
  const { targets, candidates, problem } = selection;
  const sample = targets.length < candidates.length;
  const able = targets.filter(({ id }) => !blocked.has(id));
  const excess = excessOf(spec, selection, maxTargets);
  const refused = targets.length > maxTargets ? able : [];
  const passedOver = [
    ...selection.passedOver().filter(({ id }) => !blocked.has(id)),
    ...blocked.values(),
    ...refused.map(({ id }): Miss => ({ id, reason: "TooManyTargets", message: "the experiment would be refused" })),
  ];
  return {
    sample,
    targets: refused.length > 0 ? [] : able.map(placed).sort(byId),
    passedOver: passedOver.sort(byId),
    problems: [problem, excess, ...blockages(blocked, candidates.length, sample)].filter(
      (found) => found !== undefined,
    ),
  };
}

function placed(target: AnyTarget): Forecast["targets"][number] {
  return { id: target.id, node: "pod" in target ? target.pod.spec?.nodeName : undefined };
}

/** A random percentage is judged by its highest draw. */
function excessOf(
  spec: ExperimentSpec,
  { targets, candidates }: Selection<AnyTarget>,
  most: number,
): StatusProblem | undefined {
  if (namesService(spec)) return undefined;
  const highest = spec.mode === "random-max-percent" ? Math.ceil((candidates.length * Number(spec.value)) / 100) : 0;
  if (Math.max(targets.length, highest) <= most) return undefined;
  const count = targets.length > most ? `it has ${targets.length}` : `another draw may give it ${highest}`;
  const message = `${count} targets, and more than ${most} are refused; narrow it, or raise --max-targets`;
  return { reason: "TooManyTargets", message };
}

function blockages(blocked: Map<string, Miss>, total: number, sample: boolean): StatusProblem[] {
  const counts = new Map<ExperimentReason, number>();
  for (const { reason } of blocked.values()) counts.set(reason, (counts.get(reason) ?? 0) + 1);
  const risk = sample ? ", and the draw may fall on them" : "";
  return Array.from(counts, ([reason, count]) => ({
    reason,
    message: `${count} of the ${total} selected cannot take the fault${risk}`,
    count,
  }));
}

function byId(one: { id: string }, other: { id: string }): number {
  return one.id < other.id ? -1 : 1;
}
