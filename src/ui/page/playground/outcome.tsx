import type { ComponentChildren, VNode } from "preact";
import type { Remark } from "../../server/playground/trial.js";
import { Badge } from "../parts/badge.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { FindingList } from "../parts/finding-list.js";
import { paneTitles, showLine } from "./editor.js";
import type { Tried } from "./use-trial.js";

/** More would make each keystroke slow to draw. */
const mostLines = 3000;

const lineClasses: Record<string, string> = { "+": "good", "-": "bad", "@": "quiet" };

export function Outcome({ trial, error, isStale }: Tried): VNode {
  const isInjected = trial?.diff !== undefined;
  return (
    <section class="trial" aria-label="Result" aria-busy={isStale}>
      <div class="toolbar pane">
        <h2>Result</h2>
        <span role="status">
          {trial && (
            <Badge tone={isInjected ? "good" : "bad"}>
              {isInjected ? "Injected" : "Not injected"}
              {trial.reason && `: ${trial.reason}`}
            </Badge>
          )}
        </span>
      </div>
      <ErrorPanel message={error} />
      {trial && <FindingList findings={trial.remarks} placeOf={placeOf} />}
      {trial?.remedy && <p class="faint">Fix: {trial.remedy}</p>}
      {trial?.diff && <Diff text={trial.diff} />}
    </section>
  );
}

function placeOf({ pane, line }: Remark): ComponentChildren {
  if (!pane) return undefined;
  if (!line) return <b>{paneTitles[pane]}:</b>;
  return (
    <button type="button" class="place" onClick={() => showLine(pane, line)}>
      {paneTitles[pane]}, line {line}:
    </button>
  );
}

function Diff({ text }: { text: string }): VNode {
  const lines = text.trimEnd().split("\n");
  return (
    <>
      <pre class="diff" role="region" aria-label="Diff" tabIndex={0}>
        {lines.slice(0, mostLines).map((line) => (
          <span class={lineClasses[line.charAt(0)]}>{`${line}\n`}</span>
        ))}
      </pre>
      {lines.length > mostLines && (
        <p class="faint">
          The first {mostLines} of {lines.length} lines. <code>pillion inject -o diff</code> prints all.
        </p>
      )}
    </>
  );
}
