import type { VNode } from "preact";
import type { Row, State } from "../../server/experiments/row.js";
import { href, pathTo } from "../common/address.js";
import { Badge, type Tone } from "../parts/badge.js";

const tones: Record<State, Tone> = {
  Pending: "quiet",
  Waiting: "busy",
  Running: "fault",
  Pausing: "doubt",
  Paused: "doubt",
  Resuming: "busy",
  Recovering: "busy",
  Deleting: "bad",
  Finished: "quiet",
};

export function StateBadge({ row }: { row: Row }): VNode {
  return <Badge tone={tones[row.state]}>{row.state}</Badge>;
}

export function Name({ row }: { row: Row }): VNode {
  return (
    <>
      <a href={href(...pathTo(row))}>{row.name}</a>
      <div class="faint">{row.namespace}</div>
    </>
  );
}

/** The first only. The detail view has them all, in full. */
export function FirstProblem({ problems: [first, ...rest] }: Pick<Row, "problems">): VNode | null {
  if (!first) return null;
  return (
    <>
      <span class="bad toned">{first.reason}</span>
      {rest.length > 0 && <span class="faint"> and {rest.length} more</span>}
      <div class="faint clipped wide" title={first.message}>
        {first.message}
      </div>
    </>
  );
}

export function figure(number: number | undefined): string {
  return number?.toLocaleString("en") ?? "–";
}
