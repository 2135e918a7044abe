// The half of the screen that shows what the form comes to.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Preview } from "../../compose/preview.js";
import type { FormProblem } from "../../compose/values.js";
import { useAction } from "../common/action.js";
import { Code } from "../parts/code.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { reveal, toneOf } from "./problems.js";

export function Runs({ runs }: Pick<Preview, "runs">): VNode {
  const style = { weekday: "short", year: "numeric", month: "short", day: "numeric" } as const;
  const clock = { hour: "2-digit", minute: "2-digit", second: "2-digit", timeZoneName: "short" } as const;
  const inZone = new Intl.DateTimeFormat("en-GB", { ...style, ...clock, timeZone: runs?.zone });
  return (
    <section aria-label="Next runs">
      <h2>Next runs{runs && <span class="faint"> in {runs.zone}</span>}</h2>
      {!runs && <p class="faint">They show once the schedule and its zone can be read.</p>}
      <ul>
        {runs?.times.map((time) => (
          <li>
            <time dateTime={time}>{inZone.format(new Date(time))}</time>
          </li>
        ))}
      </ul>
    </section>
  );
}

export function Yaml({ yaml, isCurrent }: { yaml: string; isCurrent: boolean }): VNode {
  const { run, error } = useAction();
  const [copied, setCopied] = useState<string>();
  const copy = (): void => run(() => navigator.clipboard.writeText(yaml).then(() => setCopied(yaml)));
  return (
    <section class="yaml" aria-busy={!isCurrent}>
      <div class="titled">
        <h2>YAML</h2>
        <span class="faint" role="status">
          {copied === yaml && "Copied"}
        </span>
        <button type="button" class="small" onClick={copy}>
          Copy
        </button>
      </div>
      <ErrorPanel message={error} note="Select the text, and copy it by hand." />
      <Code label="YAML" text={yaml} />
    </section>
  );
}

/** All of them, each as a way to its field. `shown` are those that are at their fields too. */
export function ProblemList({ problems, shown }: { problems: FormProblem[]; shown: FormProblem[] }): VNode {
  return (
    <ul class="problem-list" aria-label="Problems">
      {problems.map((problem) => (
        <li class={shown.includes(problem) ? toneOf(problem) : "faint"}>
          {problem.place ? (
            <button type="button" class="link" onClick={() => reveal(problem.place)}>
              {problem.field}
            </button>
          ) : (
            problem.field
          )}
          : {problem.message}
        </li>
      ))}
    </ul>
  );
}
