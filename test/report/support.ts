// A game day as the controller would store it.
import type { StatusCheck } from "../../src/api/stored/status-check.js";
import type { StepStatus, Workflow, WorkflowStatus } from "../../src/api/stored/workflow.js";
import { runOf } from "../../src/report/model.js";
import { verdictOf, type Result } from "../../src/report/verdict.js";

const start = Date.parse("2030-01-01T12:00:00Z");
export const at = (seconds: number) => new Date(start + seconds * 1000).toISOString();

/** One request a second. `answer` gives its latency, negative for a failure. */
export function check(from: number, to: number, answer = (second: number) => 8 + (second % 3)): StatusCheck {
  const timeline = Array.from({ length: to - from }, (_, index) => {
    const ms = answer(from + index);
    return {
      time: at(from + index),
      count: 1,
      failures: +(ms < 0),
      meanLatencyMs: Math.abs(ms),
      maxLatencyMs: Math.abs(ms),
    };
  });
  return { status: { state: "Finished", timeline, timelineStepMs: 1000 } };
}

export function step(
  id: number,
  template: string,
  type: string,
  [from, to]: number[],
  fields: Partial<StepStatus> = {},
) {
  const state = from === undefined ? "Pending" : to === undefined ? "Running" : "Finished";
  return {
    ...{ id: String(id), parent: id > 0 ? "0" : undefined, template, type, state },
    ...(from !== undefined && { startTime: at(from) }),
    ...(to !== undefined && { endTime: at(to), verdict: "Passed" }),
    ...fields,
  } as StepStatus;
}

const fault = (from: number, to: number) => ({
  weight: 10,
  targets: 2,
  faultStartTime: at(from),
  faultEndTime: at(to),
});
const failed = { verdict: "Failed", reason: "ProbeFailed" } as const;

export function gameDay(message = "3 failures in a row: got status 503, and 200 is wanted"): WorkflowStatus {
  const probe = (name: string, mode: "Continuous" | "Edge", ...checks: string[]) =>
    ({ name, mode, verdict: "Passed", checks }) as const;
  return {
    ...{ state: "Finished", ...failed, message, resiliencyScore: 83.33, startTime: at(0), endTime: at(80) },
    steps: [
      step(0, "all", "Parallel", [0, 80], failed),
      step(1, "front-page", "StatusCheck", [0, 80], { child: "front" }),
      step(2, "faults", "Serial", [0, 80], failed),
      step(3, "slow-disk", "IOChaos", [0, 25], {
        ...{ parent: "2", ...fault(4, 24), hits: 38, probeSuccessPercentage: 100 },
        probes: [probe("checkout", "Continuous", "a")],
      }),
      step(4, "rest", "Suspend", [25, 30], { parent: "2" }),
      step(5, "payments-down", "HTTPChaos", [30, 58], {
        ...{
          parent: "2",
          ...fault(33, 55),
          ...failed,
          message: "1 of 2 probes failed",
          hits: 412,
          probeSuccessPercentage: 50,
        },
        probes: [
          { ...probe("checkout", "Continuous", "b"), verdict: "Failed", message },
          probe("stock", "Edge", "c", "d"),
        ],
      }),
      step(6, "kill-one", "PodChaos", [58, 80], {
        ...{ parent: "2", ...fault(60, 60), targets: 1, injectedCount: 1, probeSuccessPercentage: 100 },
        probes: [probe("checkout", "Continuous", "e")],
      }),
    ],
  };
}

export const checks = new Map([
  ["front", check(0, 80, (second) => (second === 61 ? -2 : 4 + (second % 5)))],
  ["a", check(0, 25, (second) => (second >= 4 && second < 24 ? 310 + ((second * 37) % 90) : 12))],
  ["b", check(30, 36, (second) => (second >= 33 ? -25 : 11))],
  ["c", check(30, 31)],
  ["d", check(56, 57)],
  ["e", check(58, 80)],
]);

export function resultOf(
  status: WorkflowStatus,
  { minScore = undefined as number | undefined, now = 80, seen = checks } = {},
): Result {
  const workflow: Workflow = {
    metadata: { namespace: "shop", name: "game-day-x7k2p", labels: { "pillion.dev/run-of": "game-day" } },
    spec: { templates: [{ name: "slow-disk", deadline: "20s" }] },
    status,
  };
  return { ...verdictOf(status, minScore), minScore, ...runOf(workflow, seen, Date.parse(at(now))) };
}

/** What a server's answer or a Task's output could put in a message. */
export const hostile = `</td></style><script>alert("x")</script> ]]> &amp; ' \x1b[2J\x9b\0\ud800\uffff\u202e é 😀`;
export const spelt = `</td></style><script>alert("x")</script> ]]> &amp; ' \\u001b[2J\\u009b\\u0000\\ud800\\uffff\\u202e é 😀`;
