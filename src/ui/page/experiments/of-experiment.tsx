import type { VNode } from "preact";
import type { TargetRecord } from "../../../api/stored/experiment.js";
import type { ExperimentDetail } from "../../server/experiments/read.js";
import { Badge } from "../parts/badge.js";
import { Facts } from "../parts/facts.js";
import { Moment } from "../parts/moment.js";
import { Table, type Column } from "../parts/table.js";
import { figure, StateBadge } from "./cells.js";
import { injectedOf } from "./columns.js";

function PhaseBadge({ phase, pending, recoveredCount }: TargetRecord): VNode {
  if (phase === "Injected") return <Badge tone="fault">Injected</Badge>;
  if (pending) return <Badge tone="doubt">Unconfirmed</Badge>;
  return recoveredCount ? <Badge tone="good">Recovered</Badge> : <Badge tone="quiet">Not injected</Badge>;
}

const columns: Column<TargetRecord>[] = [
  { title: "Target", cell: ({ id }) => id, class: "prose" },
  { title: "Fault", cell: (target) => <PhaseBadge {...target} /> },
  { title: "Hits", cell: ({ hits }) => figure(hits), class: "figure" },
  { title: "Problem", cell: ({ reason }) => <span class="bad toned">{reason}</span>, class: "problem" },
];

export function OfExperiment({ experiment, startTime, targets, warnings }: ExperimentDetail): VNode {
  return (
    <>
      {warnings.map((warning) => (
        <p class="notice doubt">{warning}</p>
      ))}
      <section>
        <Facts
          all={{
            State: <StateBadge row={experiment} />,
            Injected: injectedOf(experiment),
            Hits: figure(experiment.hits),
            Started: <Moment time={startTime} />,
            Ends: experiment.state !== "Finished" && <Moment time={experiment.endTime} />,
          }}
        />
      </section>
      <section>
        <h2>Targets</h2>
        <Table
          label="targets"
          rows={targets}
          columns={columns}
          keyOf={({ id, uid }) => id + uid}
          textOf={targets.length > 10 ? ({ id, reason = "" }) => `${id} ${reason}` : undefined}
          empty="It has no targets."
        />
      </section>
    </>
  );
}
