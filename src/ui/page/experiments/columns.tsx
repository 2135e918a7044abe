import type { ExperimentRow, Row, ScheduleRow } from "../../server/experiments/row.js";
import { Moment } from "../parts/moment.js";
import type { Column } from "../parts/table.js";
import { figure, Name, FirstProblem, StateBadge } from "./cells.js";

const name: Column<Row> = { title: "Name", cell: (row) => <Name row={row} />, class: "named" };
const state: Column<Row> = { title: "State", cell: (row) => <StateBadge row={row} /> };
const hits: Column<Row> = { title: "Hits", cell: (row) => figure(row.hits), class: "figure" };

export function injectedOf({ injected, targets }: ExperimentRow): string {
  return targets === undefined ? "–" : `${figure(injected)} of ${figure(targets)}`;
}

export const experimentColumns: Column<ExperimentRow>[] = [
  name,
  {
    title: "Kind",
    cell: ({ kind, action }) => (
      <>
        {kind}
        <div class="faint">{action}</div>
      </>
    ),
    class: "short",
  },
  state,
  { title: "Injected", cell: injectedOf, class: "figure" },
  hits,
  {
    title: "Ends",
    cell: (row) => <Moment time={row.state === "Finished" ? undefined : row.endTime} />,
    class: "figure wide",
  },
  { title: "Problem", cell: (row) => <FirstProblem problems={row.problems} />, class: "problem" },
];

export const scheduleColumns: Column<ScheduleRow>[] = [
  name,
  {
    title: "When",
    cell: ({ line, timeZone, type }) => (
      <>
        <code>{line}</code>
        <div class="faint">{[type, timeZone].filter(Boolean).join(" · ")}</div>
      </>
    ),
  },
  state,
  { title: "Runs", cell: (row) => figure(row.runs), class: "figure wide" },
  { ...hits, class: "figure wide" },
  { title: "Next run", cell: (row) => <Moment time={row.nextTime} />, class: "figure" },
  {
    title: "Problem",
    class: "problem",
    cell: ({ problems, lastSkip }) =>
      problems.length === 0 && lastSkip ? (
        <span class="faint" title={lastSkip.message}>
          Skipped <Moment time={lastSkip.to} />: {lastSkip.reason}
        </span>
      ) : (
        <FirstProblem problems={problems} />
      ),
  },
];
