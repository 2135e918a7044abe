import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PodRow } from "../../server/routes/pods.js";
import { href } from "../common/address.js";
import { useLast } from "../common/last.js";
import { useLive } from "../common/live.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import { Table, type Column } from "../parts/table.js";
import type { ScreenProps } from "../common/screen.js";
import { Explained } from "./explained.js";
import { StateBadge, states, type State } from "./state.js";

const columns: Column<PodRow>[] = [
  {
    title: "Pod",
    class: "named",
    cell: ({ namespace, name }) => (
      <>
        <a href={href("pods", namespace, name)}>{name}</a>
        <p class="faint">{namespace}</p>
      </>
    ),
  },
  { title: "State", cell: ({ state }) => <StateBadge state={state} /> },
  { title: "Sidecars", class: "wide", cell: ({ templates }) => <p>{templates.join(", ")}</p> },
  {
    title: "Why",
    cell: ({ reason, message, remedy }) => (
      <>
        <p>
          {reason && <b>{reason}: </b>}
          {message}
        </p>
        {remedy && <p class="faint">Fix: {remedy}</p>}
      </>
    ),
  },
];

export function Pods({ namespace, path: [home, name] }: ScreenProps): VNode {
  // The key keeps one namespace's counts from standing for another's, whose pods may never load.
  return home && name ? <Explained namespace={home} name={name} /> : <List key={namespace} namespace={namespace} />;
}

function List({ namespace }: { namespace: string | undefined }): VNode {
  const [state, setState] = useState<State>();
  const live = useLive("pods/list", { namespace, state }, 3000);
  // The buttons stay while their rows load, so the one that was pressed keeps the focus.
  const counts = useLast(live.data?.counts);
  const place = namespace ? `namespace ${namespace}` : "the cluster";
  return (
    <>
      <Heading title="Pods" about="Each pod against what it would get if it were created now." />
      {live.data?.broken.length ? (
        <p class="notice doubt">
          A template or config is broken: {live.data.broken[0]}. <a href={href("templates")}>See all findings</a>
        </p>
      ) : null}
      <section>
        <div class="toolbar" role="group" aria-label="Show only">
          {states.map((each) => (
            <button
              type="button"
              aria-pressed={each === state}
              onClick={() => setState(each === state ? undefined : each)}
            >
              <b>{counts?.[each] ?? "–"}</b> {each}
            </button>
          ))}
        </div>
        <Loaded live={live}>
          {({ rows }) => (
            <Table
              label="pods"
              rows={rows}
              columns={columns}
              keyOf={(row) => `${row.namespace}/${row.name}`}
              textOf={(row) =>
                [row.namespace, row.name, row.state, row.reason, row.message, ...row.templates].join(" ")
              }
              empty={
                state
                  ? `No pod in ${place} is ${state}.`
                  : `No pod in ${place} has or asks for a sidecar. “skipped” lists the others, and why.`
              }
            />
          )}
        </Loaded>
      </section>
    </>
  );
}
