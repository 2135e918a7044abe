import type { ProbeStatus, StepStatus } from "../../../api/stored/workflow.js";

function shareOf(probes: ProbeStatus[] = []): number {
  return probes.length === 0 ? 1 : probes.filter(({ verdict }) => verdict === "Passed").length / probes.length;
}

function asPercent(share: number): number {
  return Math.round(share * 10_000) / 100;
}

/** Probes count only if the fault did its whole work. Without one, they would pass for nothing. */
export function percentageOf({ reason, probes }: Pick<StepStatus, "reason" | "probes">): number {
  return reason === undefined || reason === "ProbeFailed" ? asPercent(shareOf(probes)) : 0;
}

/** The weighted mean, from exact shares, so that a third and two thirds make 50. */
export function resiliencyScoreOf(steps: StepStatus[]): number | undefined {
  let [earned, weights] = [0, 0];
  for (const { weight = 0, probeSuccessPercentage, probes } of steps) {
    if (probeSuccessPercentage === undefined) continue;
    weights += weight;
    if (probeSuccessPercentage > 0) earned += weight * shareOf(probes);
  }
  return weights > 0 ? asPercent(earned / weights) : undefined;
}
