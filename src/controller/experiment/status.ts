// The status that tells what is known. It does nothing, and reads no clock.
import type { Condition, ExperimentState, ExperimentStatus, StatusProblem } from "../../api/stored/experiment.js";
import { stamp, timeText } from "../../api/time.js";
import { recordOf, type Entry } from "./entry.js";
import type { Ledger } from "./ledger.js";
import type { Peering } from "./peering.js";
import { isChosen, isOutstanding, isSpent, troubleOf, type Situation } from "./plan.js";
import { wantsEnd, type Terms } from "./terms.js";

interface Knowledge extends Situation {
  terms: Terms;
  ledger: Ledger;
  peering: Pick<Peering, "ids" | "problems">;
  isPaused: boolean;
  selectionProblem: StatusProblem | undefined;
}

/** Messages quote plug-ins and agents, which could fill the object. */
const longestMessage = 1000;

/** Its conditions have no times yet. */
export function statusOf(knowledge: Knowledge): ExperimentStatus {
  const { terms, ledger, peering, intent } = knowledge;
  const { entries } = ledger;
  const state = stateOf(entries, knowledge);
  const troubles = entries.map((entry) => troubleOf(entry, knowledge));
  const totals = ledger.totals();
  const own = [terms.refusal, knowledge.selectionProblem].filter((problem) => problem !== undefined);
  const problems = [...own, ...grouped(entries, troubles), ...peering.problems];
  if (state === "Finished" && !terms.refusal) problems.push(...misses(totals));
  const warnings = [...ledger.warnings].map(shortened);
  return {
    state,
    conditions: conditionsOf(entries, knowledge, problems),
    experiment: {
      desiredPhase: intent === "Run" ? "Run" : "Stop",
      containerRecords: unlessEmpty(entries.map((entry, index) => recordOf(entry, troubles[index]))),
    },
    startTime: timeText(terms.start),
    endTime: timeText(terms.end),
    targets: entries.length,
    injected: entries.filter(({ isInjected }) => isInjected).length,
    ...totals,
    peers: peering.ids,
    problems: unlessEmpty(problems.map((problem) => ({ ...problem, message: shortened(problem.message) }))),
    warnings: unlessEmpty(warnings),
    leaseMs: terms.ending === "lease" ? terms.longestLeaseMs : undefined,
  };
}

function stateOf(entries: Entry[], knowledge: Knowledge): ExperimentState {
  const { terms, intent } = knowledge;
  const isHolding = entries.some((entry) => isOutstanding(entry, knowledge));
  const hasFired = terms.ending === "once" && entries.length > 0 && entries.every((entry) => isSpent(entry, terms));
  if (!isHolding && (hasFired || wantsEnd(intent))) return "Finished";
  if (intent === "Run") return entries.some(({ isInjected }) => isInjected) ? "Running" : "Waiting";
  return isHolding ? "Recovering" : "Paused";
}

function conditionsOf(entries: Entry[], knowledge: Knowledge, problems: StatusProblem[]): Condition[] {
  const { terms, intent, ledger, isPaused } = knowledge;
  const isSelected = entries.length > 0;
  const isInForce = (entry: Entry): boolean =>
    entry.isInjected && (terms.ending === "once" || (intent === "Run" && entry.isConfirmed && isChosen(entry)));
  const isRecovered = intent !== "Run" && !entries.some(({ mayHold, isCalling }) => mayHold || isCalling);
  const condition = (type: string, isTrue: boolean, why?: StatusProblem): Condition =>
    isTrue ? { type, status: "True" } : { type, status: "False", reason: why?.reason };
  return [
    condition("Selected", isSelected, problems[0]),
    condition("AllInjected", isSelected && !ledger.hasNewcomers && entries.every(isInForce), problems[0]),
    condition("AllRecovered", isRecovered, intent === "Run" ? undefined : problems.find(({ target }) => target)),
    condition("Paused", isPaused && !entries.some((entry) => isOutstanding(entry, knowledge))),
  ];
}

function grouped(entries: Entry[], troubles: (StatusProblem | undefined)[]): StatusProblem[] {
  const groups = new Map<string, StatusProblem & { count: number }>();
  for (const [index, trouble] of troubles.entries()) {
    if (!trouble) continue;
    const group = groups.get(trouble.reason) ?? { ...trouble, target: entries[index]?.id, count: 0 };
    group.count++;
    groups.set(trouble.reason, group);
  }
  return [...groups.values()];
}

function misses({ hits, injectedCount }: ReturnType<Ledger["totals"]>): StatusProblem[] {
  const noHits = (message: string): StatusProblem[] => [{ reason: "NoHits", message }];
  if (hits === 0) {
    return noHits("the fault hit nothing. Check its filters, and that the application was busy while it was on");
  }
  if (hits !== undefined || injectedCount > 0) return [];
  return noHits(
    "the experiment ended, and no target is known to have had the fault. " +
      "If no other problem says why, it was paused or the controller was down for all of its duration",
  );
}

/** Gives each condition the time at which it last changed. */
export function withTransitions(status: ExperimentStatus, old: Condition[], timeOfDay: number): ExperimentStatus {
  const now = stamp(timeOfDay);
  const conditions = status.conditions?.map((condition) => {
    const same = old.find(({ type, status }) => type === condition.type && status === condition.status);
    return { ...condition, lastTransitionTime: same?.lastTransitionTime ?? now };
  });
  return { ...status, conditions };
}

function shortened(message: string): string {
  return message.length > longestMessage ? `${message.slice(0, longestMessage)}...` : message;
}

function unlessEmpty<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}
