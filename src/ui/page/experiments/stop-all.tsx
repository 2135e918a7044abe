import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { call, type Result } from "../common/api.js";
import { Badge } from "../parts/badge.js";
import { Code } from "../parts/code.js";
import { Confirm } from "../parts/confirm.js";
import { Dialog } from "../parts/dialog.js";
import { Table, type Column } from "../parts/table.js";

type Outcome = Result<"experiments/stop">;

const columns: Column<string[]>[] = [
  {
    title: "Result",
    cell: ([result]) => <Badge tone={result === "UNCONFIRMED" ? "bad" : "good"}>{result?.toLowerCase()}</Badge>,
  },
  { title: "Object", cell: ([, object]) => object },
  { title: "Detail", cell: ([, , detail]) => detail, class: "prose" },
];

export function StopAll(): VNode {
  const [isAsking, setAsking] = useState(false);
  const [outcome, setOutcome] = useState<Outcome>();
  return (
    <>
      <button type="button" class="bad" onClick={() => setAsking(true)}>
        Stop all
      </button>
      {isAsking && (
        <Confirm
          title="Stop everything?"
          verb="Stop everything"
          action={() => call("experiments/stop", {}).then(setOutcome)}
          onClose={() => setAsking(false)}
        >
          <p>
            This pauses every Schedule, workflow and experiment and ends every fault, <b>in all namespaces</b>,
            whichever is chosen above. Nothing is deleted.
          </p>
          <p class="faint">
            It needs rights across the cluster. If the controller does not answer, it takes half a minute.
          </p>
        </Confirm>
      )}
      {outcome && !isAsking && <Told outcome={outcome} onClose={() => setOutcome(undefined)} />}
    </>
  );
}

function Told({
  outcome: { isConfirmed, summary, rows, resume },
  onClose,
}: {
  outcome: Outcome;
  onClose: () => void;
}): VNode {
  return (
    <Dialog title={isConfirmed ? "Everything is stopped" : "The stop is not confirmed"} onClose={onClose}>
      <p class={`notice ${isConfirmed ? "good" : "bad"}`} role="status" tabIndex={0}>
        {summary}
      </p>
      {rows.length > 0 && <Table label="results" rows={rows} columns={columns} keyOf={(row) => row.join()} empty="" />}
      {resume.length > 0 && (
        <>
          <h3 class="apart">To resume what was paused</h3>
          <Code label="Commands that resume" text={resume.join("\n")} />
        </>
      )}
      <div class="actions">
        <button type="button" onClick={onClose}>
          Close
        </button>
      </div>
    </Dialog>
  );
}
