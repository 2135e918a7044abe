import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Overview } from "../../server/experiments/read.js";
import type { Row } from "../../server/experiments/row.js";
import { href } from "../common/address.js";
import { useLive } from "../common/live.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import { Table, type Column } from "../parts/table.js";
import { figure } from "./cells.js";
import { experimentColumns, scheduleColumns } from "./columns.js";
import { useControls, type Controls } from "./controls.js";
import { StopAll } from "./stop-all.js";
import { Unattended } from "./unattended.js";

const views = {
  All: () => true,
  Running: ({ state }: Row) => state === "Running",
  Paused: ({ state }: Row) => state === "Paused" || state === "Pausing",
  Problems: ({ problems }: Row) => problems.length > 0,
  Finished: ({ state }: Row) => state === "Finished",
};

const keyOf = ({ uid }: Row): string => uid;
const textOf = ({ kind, namespace, name, state, problems }: Row): string =>
  [kind, `${namespace}/${name}`, state, ...problems.map(({ reason }) => reason)].join(" ");

export function List({ namespace }: { namespace: string | undefined }): VNode {
  const live = useLive("experiments/list", { namespace });
  const { buttons, dialog } = useControls();
  return (
    <>
      <Heading title="Experiments" about={namespace ? `In the namespace ${namespace}` : "In all namespaces"}>
        <StopAll />
      </Heading>
      <Loaded live={live}>{(overview) => <Tables {...overview} buttons={buttons} />}</Loaded>
      {dialog}
    </>
  );
}

function Tables({ experiments, schedules, unread, buttons }: Overview & Pick<Controls, "buttons">): VNode {
  const [view, setView] = useState<keyof typeof views>("All");
  const actions: Column<Row> = { title: "Actions", cell: buttons, class: "figure" };
  const none = (
    <>
      No experiments here. <a href={href("new")}>Create one</a>, or apply one with kubectl.
    </>
  );
  return (
    <>
      {unread[0] && (
        <div class="notice doubt" role="status">
          <p>Not shown: {unread.map(({ kind }) => kind).join(", ")}.</p>
          <p class="faint">{unread[0].why}</p>
        </div>
      )}
      <Unattended rows={[...experiments, ...schedules]} />
      <section>
        <Table
          label="experiments"
          rows={experiments.filter(views[view])}
          columns={[...experimentColumns, actions]}
          keyOf={keyOf}
          textOf={(row) => `${textOf(row)} ${row.action ?? ""}`}
          empty={experiments.length === 0 ? none : "None at present."}
        >
          {experiments.length > 0 &&
            (Object.keys(views) as (keyof typeof views)[]).map((name) => (
              <button type="button" class="view" aria-pressed={name === view} onClick={() => setView(name)}>
                {name} <span class="faint">{figure(experiments.filter(views[name]).length)}</span>
              </button>
            ))}
        </Table>
      </section>
      {schedules.length > 0 && (
        <section>
          <h2>Schedules</h2>
          <Table
            label="Schedules"
            rows={schedules}
            columns={[...scheduleColumns, actions]}
            keyOf={keyOf}
            textOf={schedules.length > 10 ? textOf : undefined}
            empty=""
          />
        </section>
      )}
    </>
  );
}
