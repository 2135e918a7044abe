import type { VNode } from "preact";
import type { Standing } from "../../../report/words.js";
import type { Summary } from "../../server/workflows/views.js";
import { Badge, type Tone } from "../parts/badge.js";

export const tones: Record<Standing | Summary["state"], Tone> = {
  Pending: "quiet",
  Skipped: "quiet",
  Finished: "quiet",
  Running: "busy",
  Paused: "doubt",
  Recovering: "doubt",
  Inconclusive: "doubt",
  Passed: "good",
  Failed: "bad",
};

export function standingOf({ state, verdict }: Summary): keyof typeof tones {
  return state === "Finished" ? (verdict ?? state) : state;
}

/** What has been asked for shows too, until the controller has acted on it. */
export function RunBadge({ run }: { run: Summary }): VNode {
  const { asked, state } = run;
  const isAwaited =
    asked && !(asked === "pause" && state === "Paused") && !(asked === "abort" && state === "Recovering");
  return (
    <>
      <Badge tone={tones[standingOf(run)]}>{standingOf(run)}</Badge>
      {isAwaited && <span class="faint"> {asked} requested</span>}
    </>
  );
}

export function startOf({ startTime }: Summary): string {
  return new Date(startTime).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
}
