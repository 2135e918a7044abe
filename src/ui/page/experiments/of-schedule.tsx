import type { VNode } from "preact";
import type { SkippedTicks } from "../../../api/stored/schedule.js";
import type { ScheduleDetail } from "../../server/experiments/read.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { Facts } from "../parts/facts.js";
import { Moment } from "../parts/moment.js";
import { Table, type Column } from "../parts/table.js";
import { figure, StateBadge } from "./cells.js";
import { experimentColumns } from "./columns.js";

const skipColumns: Column<SkippedTicks>[] = [
  {
    title: "Ticks",
    cell: ({ from, to }) => (
      <>
        {from !== to && (
          <>
            <Moment time={from} /> to{" "}
          </>
        )}
        <Moment time={to} />
      </>
    ),
    class: "short",
  },
  { title: "Reason", cell: ({ reason }) => reason },
  { title: "Message", cell: ({ message }) => message, class: "prose" },
];

export function OfSchedule({ schedule, runs, unread, skips }: ScheduleDetail): VNode {
  return (
    <>
      <section>
        <Facts
          all={{
            State: <StateBadge row={schedule} />,
            [`When, in ${schedule.timeZone ?? "UTC"}`]: schedule.line,
            "Next run": <Moment time={schedule.nextTime} />,
            "Last run": <Moment time={schedule.lastTime} />,
            Runs: figure(schedule.runs),
            Hits: figure(schedule.hits),
          }}
        />
      </section>
      <section>
        <h2>Latest runs</h2>
        <ErrorPanel message={unread} />
        {!unread && (
          <Table
            label="runs"
            rows={runs}
            columns={experimentColumns}
            keyOf={({ uid }) => uid}
            empty="It has no runs."
          />
        )}
      </section>
      {skips.length > 0 && (
        <section>
          <h2>Skipped ticks</h2>
          <Table label="skipped ticks" rows={skips} columns={skipColumns} keyOf={({ from }) => from} empty="" />
        </section>
      )}
    </>
  );
}
