// Litmus's pod-delete kills at once, and again after each interval until its duration is over.
import { formatDuration } from "../../api/duration.js";
import type { JsonObject } from "../../api/json.js";
import type { Step } from "../common/steps.js";
import { positive, truth } from "../common/values.js";
import type { Env } from "./env.js";
import type { Selection } from "./target.js";

/** Kubernetes's default. A pod-kill cannot ask for the pod's own. */
const usualGrace = 30;

interface Kills {
  podChaos: JsonObject;
  rounds: number;
  intervalMs: number;
}

export function killsOf(env: Env, selection: Selection): Kills {
  const duration = env.read("TOTAL_CHAOS_DURATION", positive) ?? env.assume("TOTAL_CHAOS_DURATION", 30);
  const interval = env.ranged("CHAOS_INTERVAL", positive, "high") ?? env.assume("CHAOS_INTERVAL", 10);
  if (env.read("RANDOMNESS", truth))
    env.placeOf("RANDOMNESS").error(`RANDOMNESS is not carried over: the interval is always ${interval}s`);
  if (/^(alphabetical|reverse)$/i.test(env.text("POD_TERMINATION_ORDER"))) {
    env.placeOf("POD_TERMINATION_ORDER").error("POD_TERMINATION_ORDER is not carried over: pods are drawn at random");
  }
  const isForced = env.read("FORCE", truth) ?? env.assume("FORCE", false);
  if (!isForced)
    env.placeOf("FORCE").note(`without FORCE a pod has its own grace period; here it has gracePeriod, ${usualGrace}s`);
  const rounds = Math.ceil(duration / interval);
  if (rounds > 1)
    env.experiment.note(
      `${rounds} rounds of kills come ${interval}s apart; Litmus would also wait for the pods to come back`,
    );
  const podChaos = { action: "pod-kill", ...selection, gracePeriod: isForced ? 0 : usualGrace };
  return { podChaos, rounds, intervalMs: interval * 1000 };
}

/**
 * A Schedule does not fire on creation, so the first round is a step of its own, with no weight. If a probe must be
 * answered before any kill, the Schedule has every round, and so begins one interval late.
 */
export function stepOfKills(name: string, kills: Kills, scored: JsonObject, probesFirst: boolean): Step {
  const { podChaos, rounds, intervalMs } = kills;
  if (rounds === 1) {
    const fields = { deadline: formatDuration(intervalMs), podChaos, ...scored };
    return { name, type: "PodChaos", fields };
  }
  // It ends clear of the tick that would be one too many, which can come up to a second early.
  const lastsMs = (probesFirst ? rounds + 1 : rounds) * intervalMs - (intervalMs > 3000 ? 2000 : 1000);
  const schedule = {
    schedule: `@every ${formatDuration(intervalMs)}`,
    concurrencyPolicy: "Forbid",
    type: "PodChaos",
    podChaos,
  };
  const repeat = { name, type: "Schedule", fields: { deadline: formatDuration(lastsMs), schedule, ...scored } };
  if (probesFirst) return repeat;
  const first = {
    name: `${name}-first`,
    type: "PodChaos",
    fields: { deadline: formatDuration(intervalMs), podChaos, weight: 0 },
  };
  return { name: `${name}-rounds`, type: "Parallel", children: [first, repeat] };
}
