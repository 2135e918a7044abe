import type { ComponentChildren, VNode } from "preact";
import type { Finding, Severity } from "../../../injection/common/finding.js";
import { Badge, type Tone } from "./badge.js";

export const severityTones: Record<Severity, Tone> = { error: "bad", warning: "doubt", note: "quiet" };

interface Props<T> {
  findings: T[];
  /** What stands before the message. By default, the line. */
  placeOf?: (finding: T) => ComponentChildren;
}

export function FindingList<T extends Finding>({ findings, placeOf = lineOf }: Props<T>): VNode {
  if (findings.length === 0) return <span class="faint">No findings</span>;
  return (
    <ul class="findings" aria-label="Findings">
      {findings.map((finding) => (
        <li>
          <Badge tone={severityTones[finding.severity]}>{finding.severity}</Badge>{" "}
          <span>
            {placeOf(finding)} {finding.message}
          </span>
        </li>
      ))}
    </ul>
  );
}

function lineOf({ line }: Finding): ComponentChildren {
  return line && <b>Line {line}:</b>;
}
