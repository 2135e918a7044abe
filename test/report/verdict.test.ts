import { workflowReasons } from "../../src/api/stored/workflow.js";
import { verdictOf } from "../../src/report/verdict.js";

const passed = (resiliencyScore?: number) => ({ state: "Finished", verdict: "Passed", resiliencyScore }) as const;
const failed = (reason, resiliencyScore?: number) =>
  ({ ...passed(resiliencyScore), verdict: "Failed", reason }) as const;
const interrupted = { reason: "Interrupted", message: "stopped by SIGINT" } as const;

it.each([
  ["all passed", passed(100), undefined, "Passed", undefined],
  ["all passed, with a minimum", passed(100), 100, "Passed", undefined],
  ["no score, and none asked for", passed(), undefined, "Passed", undefined],
  ["no score, and a minimum of 0", passed(), 0, "Failed", "NoScore"],
  ["a failed probe", failed("ProbeFailed", 99), undefined, "Failed", "ProbeFailed"],
  ["a failed probe, at the minimum", failed("ProbeFailed", 80), 80, "Passed", "ProbeFailed"],
  ["a failed probe, just below it", failed("ProbeFailed", 79.99), 80, "Failed", "BelowMinScore"],
  ["a failed probe, and no score", failed("ProbeFailed"), 80, "Failed", "NoScore"],
  ["no status", {}, 0, "Failed", undefined],
])("judges a run with %s", (_, status, minScore, verdict, reason) => {
  const found = verdictOf(status, minScore);
  expect([found.verdict, found.reason]).toEqual([verdict, reason]);
});

it.each(workflowReasons.filter((reason) => reason !== "ProbeFailed"))("lets no score excuse %s", (reason) => {
  expect(verdictOf(failed(reason, 100), 0)).toMatchObject({ verdict: "Failed", reason });
});

it("says why the command aborted a run, unless the run had ended by itself", () => {
  expect(verdictOf(failed("Aborted", 90), 80, interrupted)).toEqual({ verdict: "Failed", ...interrupted });
  expect(verdictOf({ state: "Running" }, undefined, interrupted)).toEqual({ verdict: "Failed", ...interrupted });
  expect(verdictOf(failed("AbortedByCheck"), 80, interrupted).reason).toBe("AbortedByCheck");
  expect(verdictOf(passed(100), 80, interrupted).verdict).toBe("Passed");
});
