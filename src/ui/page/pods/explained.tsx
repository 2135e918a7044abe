import type { VNode } from "preact";
import { href } from "../common/address.js";
import type { Result } from "../common/api.js";
import { useLive } from "../common/live.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import { Table, type Column } from "../parts/table.js";
import { StateBadge } from "./state.js";

type Sidecar = Result<"pods/explain">["sidecars"][number];

const columns: Column<Sidecar>[] = [
  { title: "Template", cell: ({ template }) => <a href={href("playground", "cluster", template)}>{template}</a> },
  { title: "Config", cell: ({ config }) => <p>{config ?? "–"}</p> },
  { title: "Containers", cell: ({ containers }) => <p>{containers || "–"}</p> },
];

export function Explained({ namespace, name }: { namespace: string; name: string }): VNode {
  const live = useLive("pods/explain", { namespace, name }, 3000);
  return (
    <>
      <Heading title={name} about={`Pod in namespace ${namespace}`} back={{ href: href("pods"), title: "Pods" }}>
        <a class="button" href={href("playground", "pod", namespace, name)}>
          Try in the playground
        </a>
      </Heading>
      <Loaded live={live}>
        {({ standing, explanation: { steps, warnings, remedy }, sidecars }) => (
          <>
            <section class="standing">
              <p>
                <StateBadge state={standing.state} /> {standing.reason && <b>{standing.reason}: </b>}
                {standing.message}
              </p>
              {remedy && (
                <p>
                  <b>Fix: </b>
                  {remedy}
                </p>
              )}
            </section>
            <div class="columns">
              <section>
                <h2>The decision, step by step</h2>
                <ol class="decision">
                  {steps.map(({ passed, text }) => (
                    <li class={passed ? "good" : "bad"}>
                      <span class="toned" role="img" aria-label={passed ? "Passed" : "Failed"}>
                        {passed ? "✓" : "✗"}
                      </span>
                      {text}
                    </li>
                  ))}
                </ol>
                {warnings.map((warning) => (
                  <p class="doubt toned">Warning: {warning}</p>
                ))}
              </section>
              <section>
                <h2>What it has</h2>
                <Table
                  label="sidecars"
                  rows={sidecars}
                  columns={columns}
                  keyOf={({ template, config }) => config ?? template}
                  empty="Nothing was injected."
                />
              </section>
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}
