import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { StepRow } from "../../server/workflows/views.js";
import { Badge } from "../parts/badge.js";
import { Table, type Column } from "../parts/table.js";
import { tones } from "./standing.js";

const views = {
  All: () => true,
  Running: ({ standing }) => standing === "Running",
  "Not passed": ({ standing }) => standing === "Failed" || standing === "Inconclusive",
} satisfies Record<string, (row: StepRow) => boolean>;

type View = keyof typeof views;

/** Deeper steps are indented no further. */
const deepest = 10;

export function Tree({ rows }: { rows: StepRow[] }): VNode {
  const [view, setView] = useState<View>("All");
  const [folded, setFolded] = useState<string[]>([]);
  const parents = new Set(rows.filter(({ depth }, at) => depth < (rows[at + 1]?.depth ?? 0)).map(({ key }) => key));
  const toggle = (key: string): void =>
    setFolded(folded.includes(key) ? folded.filter((other) => other !== key) : [...folded, key]);

  const nameOf = ({ key, depth, name, isProbe }: StepRow): VNode => (
    <div class="branch">
      {Array.from({ length: Math.min(depth, deepest) }, () => (
        <i />
      ))}
      {view === "All" && parents.has(key) ? (
        <button
          type="button"
          aria-label={`Beneath ${name}`}
          aria-expanded={!folded.includes(key)}
          onClick={() => toggle(key)}
        >
          {folded.includes(key) ? "▸" : "▾"}
        </button>
      ) : (
        <i />
      )}
      {isProbe ? <span>{name}</span> : <b>{name}</b>}
    </div>
  );
  const columns: Column<StepRow>[] = [
    { title: "Step", class: "named", cell: nameOf },
    { title: "Type", class: "short faint wide", cell: ({ type }) => type },
    { title: "Verdict", cell: ({ standing }) => <Badge tone={tones[standing]}>{standing}</Badge> },
    { title: "Time", class: "figure", cell: ({ time }) => time },
    { title: "Weight", class: "figure wide", cell: ({ weight }) => weight },
    { title: "Score", class: "figure", cell: ({ percentage }) => percentage !== undefined && `${percentage}%` },
    {
      title: "What happened",
      cell: ({ work, why, standing }) => (
        <>
          <p>{work}</p>
          <p class={`${tones[standing]} toned`}>{why}</p>
        </>
      ),
    },
  ];
  return (
    <section class="tree">
      <h2>Steps</h2>
      <Table
        label="steps"
        rows={view === "All" ? unfolded(rows, folded) : rows.filter(views[view])}
        columns={columns}
        keyOf={({ key }) => key}
        textOf={({ name, type, standing, why }) => [name, type, standing, why].join(" ")}
        empty={view === "All" ? "No step has been seen yet." : "There is no such step."}
      >
        {(Object.keys(views) as View[]).map((each) => (
          <button type="button" aria-pressed={each === view} onClick={() => setView(each)}>
            {each} <b>{rows.filter(views[each]).length}</b>
          </button>
        ))}
      </Table>
    </section>
  );
}

function unfolded(rows: StepRow[], folded: string[]): StepRow[] {
  let foldedAt = Infinity;
  return rows.filter(({ key, depth }) => {
    if (depth > foldedAt) return false;
    foldedAt = folded.includes(key) ? depth : Infinity;
    return true;
  });
}
