import type { VNode } from "preact";
import { useNow } from "../parts/moment.js";
import { firstLate, type TimedRow } from "./late.js";

/** With no controller a status stays as it was, which would otherwise pass for the truth. */
export function Unattended({ rows }: { rows: TimedRow[] }): VNode | null {
  const late = firstLate(rows, useNow());
  if (!late) return null;
  return (
    <p class="notice doubt" role="status">
      The controller is late for {late.kind} {late.namespace}/{late.name}, so it may be down and this page out of date.
      Run <code>pillion doctor</code>.
    </p>
  );
}
