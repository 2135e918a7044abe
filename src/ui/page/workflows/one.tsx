import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { href } from "../common/address.js";
import { useLast } from "../common/last.js";
import { useLive } from "../common/live.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { Facts } from "../parts/facts.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import { Controls } from "./controls.js";
import { Scores } from "./scores.js";
import { RunBadge, startOf } from "./standing.js";
import { Timeline } from "./timeline.js";
import { Tree } from "./tree.js";

export function OneWorkflow({ namespace, name }: { namespace: string; name: string }): VNode {
  const [lanePage, setLanePage] = useState(0);
  const live = useLive("workflows/get", { namespace, name, lanePage });
  const data = useLast(live.data);
  return (
    <>
      <Heading
        title={name}
        about={`Workflow in namespace ${namespace}${data ? ` · ${startOf(data)}` : ""}`}
        back={{ href: href("workflows"), title: "Workflows" }}
      >
        {data && <Controls run={data} />}
      </Heading>
      <Loaded live={{ ...live, data }}>
        {(run) => (
          <>
            <div class="columns summary">
              <section aria-label="Summary">
                <p role="status">
                  <RunBadge run={run} /> {run.reason && <b>{run.reason}: </b>}
                  {run.state === "Pending" ? "No controller has taken it up yet." : run.message}
                </p>
                <Facts all={{ "Resiliency score": run.score ?? "–", ...run.figures }} />
              </section>
              {run.series && <Scores series={run.series} runs={run.runs} current={run.uid} />}
            </div>
            <ErrorPanel message={run.unread} note="So the requests of its probes and checks are not shown." />
            <Timeline timeline={run.timeline} onTurn={setLanePage} />
            <Tree rows={run.rows} />
          </>
        )}
      </Loaded>
    </>
  );
}
