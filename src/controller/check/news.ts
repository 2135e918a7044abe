// The Events and metrics of checks.
import { formatDuration } from "../../api/duration.js";
import { requestReasons, type StatusCheck, type StatusCheckStatus } from "../../api/stored/status-check.js";
import type { Occurrence } from "../../kube/events.js";
import type { LoopTools } from "../common/loop.js";
import { subjectOf } from "../common/place.js";
import type { RunPorts } from "./run.js";

export interface News extends Pick<RunPorts, "onResult" | "onGap"> {
  onFinish(status: StatusCheckStatus): void;
}

export function newsDesk({ events, report }: Pick<LoopTools, "events" | "report">): (check: StatusCheck) => News {
  const requests = report.counter("check_requests", "Requests of status checks.", "result", [
    "Success",
    ...requestReasons,
  ]);
  const verdicts = report.counter("checks_finished", "Status checks that have ended.", "verdict", ["Passed", "Failed"]);

  return (check) => {
    const object = subjectOf(check);
    const tell = (type: Occurrence["type"], reason: string, message: string): void =>
      events.record({ object, type, reason, message });
    // Each reason is told once, so a day of failures makes a few Events.
    const told = new Set<string>();
    return {
      onResult({ failure }) {
        requests.inc({ result: failure?.reason ?? "Success" });
        if (!failure || told.has(failure.reason)) return;
        told.add(failure.reason);
        tell("Warning", failure.reason, `a request failed: ${failure.message}`);
      },
      onGap: (ms) => tell("Warning", "Gap", `no controller ran the check for ${formatDuration(ms)}`),
      onFinish({ verdict = "Failed", message = "" }) {
        verdicts.inc({ verdict });
        tell(verdict === "Passed" ? "Normal" : "Warning", verdict, message);
      },
    };
  };
}
