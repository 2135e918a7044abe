// The decisions about one target. They do nothing, and read no clock.
import type { StatusProblem } from "../../api/stored/experiment.js";
import type { Action, Entry } from "./entry.js";
import { wantsEnd, type Intent, type Terms } from "./terms.js";

export interface Situation {
  terms: Pick<Terms, "ending" | "isRepeatable">;
  intent: Intent;
  /** By `clock.now()`. */
  now: number;
}

export interface Call {
  action: Action;
  at: number;
}

/** The next call to a target, if it needs one. */
export function nextCall(entry: Entry, situation: Situation): Call | undefined {
  const action = actionFor(entry, situation);
  if (!action) return undefined;
  const { attempt, hasChanged } = entry;
  return { action, at: attempt?.action === action && !hasChanged ? attempt.againAt : situation.now };
}

function actionFor(entry: Entry, { terms, intent }: Situation): Action | undefined {
  const isWanted = intent === "Run" && isChosen(entry);
  if (terms.ending === "once") return isWanted && !isSpent(entry, terms) ? "apply" : undefined;
  if (isWanted) return "apply";
  return entry.mayHold ? "recover" : undefined;
}

/** A one-shot is claimed only for the moment of its call, since the next leader must take a claim for a shot. */
export function needsClaim(call: Call | undefined, { terms, now }: Situation): boolean {
  return call?.action === "apply" && (terms.ending !== "once" || call.at <= now);
}

export function mayCall({ claim }: Entry, call: Call | undefined, { now }: Situation): boolean {
  return call !== undefined && call.at <= now && (call.action === "recover" || claim === "saved");
}

export function isChosen({ isWanted, object }: Entry): boolean {
  return isWanted && object !== undefined;
}

/** Of a one-shot: it will never be sent to this target again. */
export function isSpent({ isInjected, mayHold, object }: Entry, { isRepeatable }: Situation["terms"]): boolean {
  return isInjected || (mayHold && !isRepeatable) || object === undefined;
}

/** A target that does not answer is let go once its lease is surely over. */
function letGoAt({ resistsRecovery, leaseEndsAt }: Entry, { terms }: Situation): number {
  return terms.ending === "lease" && resistsRecovery ? leaseEndsAt : Infinity;
}

function isLetGo(entry: Entry, situation: Situation): boolean {
  return situation.now >= letGoAt(entry, situation);
}

/** When time alone will next change what is decided for a target. */
export function nextTurnAt(entry: Entry, call: Call | undefined, situation: Situation): number {
  const ifAhead = (at: number): number => (at > situation.now ? at : Infinity);
  return Math.min(ifAhead(call?.at ?? Infinity), ifAhead(letGoAt(entry, situation)));
}

/** The experiment cannot end, nor forget this target, until this is false. */
export function isOutstanding(entry: Entry, situation: Situation): boolean {
  if (situation.terms.ending === "once") return entry.isCalling === true;
  return (entry.mayHold || entry.isCalling === true) && !isLetGo(entry, situation);
}

export const targetGone: StatusProblem = {
  reason: "TargetGone",
  message: "the target is gone, or its namespace has opted out. To reach another, create the experiment again",
};

const outcomeUnknown: StatusProblem = {
  reason: "OutcomeUnknown",
  message:
    "the fault may or may not have run: its answer was lost, and it is never run twice. " +
    "Look at the pod, and create the experiment again if need be",
};

const unconfirmed: StatusProblem = {
  reason: "RecoveryUnconfirmed",
  message:
    "the agent did not confirm the recovery. The fault's lease is over, but the sidecar may be broken. " +
    "Check the pod, and delete it if its sidecar stays down",
};

/** Why a target is not as it should be. */
export function troubleOf(entry: Entry, situation: Situation): StatusProblem | undefined {
  const { terms, intent } = situation;
  if (isLetGo(entry, situation)) return unconfirmed;
  if (terms.ending !== "once" || entry.isInjected || entry.isCalling) return entry.problem;
  if (entry.mayHold && (isSpent(entry, terms) || wantsEnd(intent))) return outcomeUnknown;
  return entry.object ? entry.problem : targetGone;
}
