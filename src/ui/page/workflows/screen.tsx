import type { VNode } from "preact";
import type { Summary } from "../../server/workflows/views.js";
import { href } from "../common/address.js";
import { useLive } from "../common/live.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import { Table, type Column } from "../parts/table.js";
import type { ScreenProps } from "../common/screen.js";
import { OneWorkflow } from "./one.js";
import { RunBadge, standingOf, startOf } from "./standing.js";

const columns: Column<Summary>[] = [
  {
    title: "Workflow",
    class: "named",
    cell: ({ namespace, name }) => (
      <>
        <a href={href("workflows", namespace, name)}>{name}</a>
        <p class="faint">{namespace}</p>
      </>
    ),
  },
  { title: "State", cell: (run) => <RunBadge run={run} /> },
  { title: "Reason", cell: ({ reason }) => reason },
  { title: "Steps", class: "figure", cell: ({ progress }) => progress },
  { title: "Score", class: "figure", cell: ({ score }) => score ?? "–" },
  { title: "Started", class: "figure wide", cell: startOf },
];

export function Workflows({ namespace, path: [home, name] }: ScreenProps): VNode {
  return home && name ? (
    <OneWorkflow key={`${home}/${name}`} namespace={home} name={name} />
  ) : (
    <List namespace={namespace} />
  );
}

function List({ namespace }: { namespace: string | undefined }): VNode {
  const live = useLive("workflows/list", { namespace });
  return (
    <>
      <Heading title="Workflows" about="The newest first." />
      <Loaded live={live}>
        {(runs) => (
          <section>
            <Table
              label="workflows"
              rows={runs}
              columns={columns}
              keyOf={({ uid }) => uid}
              textOf={(run) => [run.namespace, run.name, standingOf(run), run.reason, run.series?.name].join(" ")}
              empty={
                <>
                  There is no workflow in {namespace ? `namespace ${namespace}` : "the cluster"}.{" "}
                  <a href={href("new")}>Create one</a>, or use <code>pillion run</code>.
                </>
              }
            />
          </section>
        )}
      </Loaded>
    </>
  );
}
