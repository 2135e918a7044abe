import type { VNode } from "preact";
import { counted } from "../../../report/words.js";
import type { Forecast } from "../../compose/targets.js";
import { ErrorPanel } from "../parts/error-panel.js";
import type { Answer } from "./answer.js";

/** Enough to see what is meant. `pillion plan` lists them all. */
const mostShown = 100;

export function Targets({ answer: { data, error, isCurrent } }: { answer: Answer<Forecast[]> }): VNode {
  return (
    <section aria-label="Would hit" aria-busy={!isCurrent && data !== undefined}>
      <h2>Would hit</h2>
      <ErrorPanel message={error} />
      <div class="forecasts" tabIndex={0} role="group" aria-label="Targets">
        {data?.length ? data.map((forecast) => <Aim {...forecast} />) : <p class="faint">Nothing is aimed at yet.</p>}
      </div>
    </section>
  );
}

function Aim({ kind, step, plan, isPartial, failure }: Forecast): VNode {
  const subject = step ? `${step} (${kind})` : kind;
  if (failure) return <p class="bad toned">{`${subject}: ${failure}`}</p>;
  if (!plan) return <p class="faint">{subject}: say what it aims at, to see what it would hit.</p>;
  const { targets, passedOver, peers, problems, sample } = plan;
  const count = targets.length > 0 ? counted(targets.length, "target") : "no targets";
  return (
    <div>
      <p>
        {subject}: <b class={`${targets.length > 0 ? "fault" : "doubt"} toned`}>{count}</b>
        {sample && targets.length > 0 && <span class="faint"> (a sample: the controller makes a draw of its own)</span>}
      </p>
      {isPartial && (
        <p class="faint">By the selector alone. Whether they can take the fault shows once it is complete.</p>
      )}
      <Lines lines={targets.map(({ id, node }) => [id, node ? `on ${node}` : ""])} />
      {problems.map(({ message }) => (
        <p class="doubt toned">{message}</p>
      ))}
      <Fold
        title="Peers"
        lines={[...(peers?.pods ?? []), ...(peers?.services ?? [])].map(({ id, addresses }) => [
          id,
          addresses.join(" "),
        ])}
      />
      <Fold title="Passed over" lines={passedOver.map(({ id, message }) => [id, message])} />
    </div>
  );
}

type Line = [id: string, detail: string];

function Fold({ title, lines }: { title: string; lines: Line[] }): VNode | null {
  if (lines.length === 0) return null;
  return (
    <details>
      <summary class="faint">{`${title}: ${lines.length}`}</summary>
      <Lines lines={lines} />
    </details>
  );
}

function Lines({ lines }: { lines: Line[] }): VNode {
  return (
    <ul>
      {lines.slice(0, mostShown).map(([id, detail]) => (
        <li>
          <code>{id}</code> <span class="faint">{detail}</span>
        </li>
      ))}
      {lines.length > mostShown && <li class="faint">and {lines.length - mostShown} more</li>}
    </ul>
  );
}
