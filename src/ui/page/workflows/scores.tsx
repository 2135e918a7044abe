import type { VNode } from "preact";
import type { Summary } from "../../server/workflows/views.js";
import { href } from "../common/address.js";
import { standingOf, startOf, tones } from "./standing.js";

interface Props {
  series: NonNullable<Summary["series"]>;
  /** Oldest first. */
  runs: Summary[];
  /** The UID of the run that is shown. */
  current: string;
}

const [width, left, top, floor] = [520, 30, 18, 98];

export function Scores({ series, runs, current }: Props): VNode {
  const pitch = Math.min(56, (width - left) / runs.length);
  const y = (score: number): number => floor - (score / 100) * (floor - top);
  return (
    <section>
      <h2>
        Scores of {series.kind === "Schedule" && "Schedule "}
        {series.name}
      </h2>
      <svg
        class="scores"
        viewBox={`0 0 ${width} ${floor + 20}`}
        role="group"
        aria-label="Scores of the runs, oldest first"
      >
        {[0, 50, 100].map((score) => (
          <g aria-hidden="true">
            <path class="grid" d={`M${left} ${y(score)}H${width}`} />
            <text x={left - 6} y={y(score) + 4} text-anchor="end">
              {score}
            </text>
          </g>
        ))}
        {runs.map((run, index) => {
          const { uid, namespace, name, score } = run;
          const x = left + index * pitch;
          const height = Math.max(2, floor - y(score ?? 0));
          const label = `${name}: ${standingOf(run)}, ${score === undefined ? "no score" : `score ${score}`}, ${startOf(run)}`;
          return (
            <a
              key={uid}
              href={href("workflows", namespace, name)}
              class={tones[standingOf(run)]}
              aria-label={label}
              aria-current={uid === current ? "page" : undefined}
            >
              <title>{label}</title>
              <rect class="reach" x={x} y={0} width={pitch} height={floor} />
              <rect class="bar" x={x + pitch * 0.2} y={floor - height} width={pitch * 0.6} height={height} />
              <text x={x + pitch / 2} y={floor - height - 5} text-anchor="middle">
                {score === undefined ? "–" : Math.floor(score)}
              </text>
              {uid === current && (
                <text x={x + pitch / 2} y={floor + 15} text-anchor="middle">
                  this
                </text>
              )}
            </a>
          );
        })}
      </svg>
    </section>
  );
}
