// The probes of a fault step. Each runs as one StatusCheck, or as two.
import type { StatusCheck } from "../../../api/stored/status-check.js";
import type { ProbeStatus } from "../../../api/stored/workflow.js";
import { childOf } from "../../common/children.js";
import type { Probe } from "../spec/template.js";
import { hasResults, outcomeOf } from "./check-step.js";
import { durationOf, follow, type Sight } from "./child.js";
import type { Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { isAborted, type Inherited } from "./scene.js";
import type { Moment, Node, ProbeCheck } from "./tree.js";

/** How far the checks of one moment have come, all of them. */
interface Progress {
  haveBegun: boolean;
  areOver: boolean;
}

/** `isDue`: one that has not been made should be. `isTimeUp`: one that runs should end. */
interface Cue {
  isDue: boolean;
  isTimeUp?: boolean;
}

export class Probing {
  /** By the check's name. */
  readonly #outcomes = new Map<string, Outcome | undefined>();
  #isBusy = false;

  constructor(
    private readonly node: Node,
    private readonly pass: Pass,
    private readonly inherited: Inherited,
  ) {}

  /** A check is running, or is being made. */
  get isBusy(): boolean {
    return this.#isBusy;
  }

  run(moment: Moment, cue: Cue): Progress {
    const progress = { haveBegun: true, areOver: true };
    for (const [at, { probe, checks }] of this.node.probes.entries()) {
      const check = checks.find((each) => each.moment === moment);
      if (!check) continue;
      const sight = this.#follow(probe, check, cue, this.pass.step(this.node).probes?.[at]);
      const outcome = outcomeOf(sight, this.inherited);
      this.#outcomes.set(check.name, outcome);
      this.#isBusy ||= sight.is === "live" || sight.is === "coming";
      progress.haveBegun &&= sight.is !== "absent" && sight.is !== "coming";
      progress.areOver &&= outcome !== undefined;
    }
    return progress;
  }

  /** Puts what `run` has seen into the step. A verdict, once given, stays. */
  record(): void {
    const { node, pass, inherited } = this;
    const probes = pass.step(node).probes?.map((old, at): ProbeStatus => {
      const all = node.probes[at]?.checks.map(({ name }) => name) ?? [];
      const made = all.filter((name) => old.checks?.includes(name) === true || pass.scene.children.has(name));
      const probe = { ...old, checks: made.length > 0 ? made : undefined };
      if (old.verdict) return probe;
      const outcomes = all.map((name) => this.#outcomes.get(name));
      const failure = outcomes.find((outcome) => outcome?.reason && outcome !== inherited.stop);
      if (!failure) return outcomes.every((each) => each && !each.reason) ? { ...probe, verdict: "Passed" } : probe;
      pass.mustSave ||= failure.reason !== "CheckFailed";
      return { ...probe, verdict: "Failed", message: pass.shortened(failure.message ?? "") };
    });
    pass.update(node, { probes });
  }

  #follow(probe: Probe, { name, moment }: ProbeCheck, cue: Cue, status: ProbeStatus | undefined): Sight<StatusCheck> {
    const { node, pass, inherited } = this;
    // Results from after the fault must not add up to a pass, so OnChaos waits for its first only.
    const isReady = hasResults(pass, name, moment === "throughout" && !inherited.stop ? probe.successThreshold : 1);
    const onTime = cue.isTimeUp && isReady ? { isPlanned: true } : undefined;
    return follow<StatusCheck>(pass, node, inherited, {
      kind: "StatusCheck",
      name,
      wasMade: status?.checks?.includes(name) ?? false,
      isDue: cue.isDue && !isAborted(inherited),
      ending: isAborted(inherited) ? { isPlanned: false } : onTime,
      make: () => childOf(pass.scene.workflow, { kind: "StatusCheck", name, spec: specOf(probe, moment) }),
    });
  }
}

function specOf(
  { http, timeoutSeconds, intervalSeconds, successThreshold, failureThreshold }: Probe,
  moment: Moment,
): object {
  const common = { type: "HTTP", http, timeoutSeconds, intervalSeconds, successThreshold, failureThreshold };
  if (moment === "during" || moment === "throughout") {
    return { ...common, mode: "Continuous", continueAfterFailure: true };
  }
  // Answers that alternate meet neither threshold, and would hold the step open for ever.
  const seconds = 2 * (successThreshold + failureThreshold) * Math.max(intervalSeconds, timeoutSeconds);
  return { ...common, mode: "Synchronous", duration: durationOf(Math.min(seconds, 86_400) * 1000) };
}
