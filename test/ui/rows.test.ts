import { annotation } from "../../src/api/names.js";
import { firstLate } from "../../src/ui/page/experiments/late.js";
import { experimentRow, scheduleRow } from "../../src/ui/server/experiments/row.js";

const paused = { annotations: { [annotation.pause]: "true" } };
const byParent = { annotations: { ...paused.annotations, [annotation.pausedBy]: "Schedule" } };

it.each([
  [undefined, {}, "Pending", "pause"],
  ["Running", {}, "Running", "pause"],
  ["Running", paused, "Pausing", "resume"],
  ["Recovering", paused, "Recovering", "resume"],
  ["Paused", paused, "Paused", "resume"],
  ["Paused", byParent, "Paused", undefined],
  ["Paused", {}, "Resuming", "pause"],
  ["Finished", paused, "Finished", undefined],
  ["Running", { deletionTimestamp: "2026-01-01T00:00:00Z" }, "Deleting", undefined],
] as const)("shows the state %s with %j as %s, and offers %s", (stored, metadata, state, offers) => {
  expect(experimentRow("PodChaos", { metadata, status: { state: stored } })).toMatchObject({ state, offers });
});

describe("the notice that the controller is late", () => {
  const [created, due] = ["2026-01-01T00:00:00Z", "2026-01-01T01:00:00Z"];
  const experiment = (status, more = {}) =>
    experimentRow("PodChaos", { metadata: { creationTimestamp: created, ...more }, status });
  const schedule = (status) => scheduleRow({ metadata: { creationTimestamp: created }, status });
  const finished = experiment({ state: "Finished", endTime: due });

  it.each([
    ["an experiment with no status", experiment(undefined), created],
    ["a Schedule with no status", schedule(undefined), created],
    ["a fault past its end", experiment({ state: "Running", endTime: due }), due],
    ["one that still waits for targets", experiment({ state: "Waiting", endTime: due }), due],
    ["one whose pause is unanswered", experiment({ state: "Running", endTime: due }, paused), due],
    ["a Schedule past its tick", schedule({ state: "Running", nextTime: due }), due],
  ])("comes 20 s after the time of %s", (_, row, time) => {
    expect(firstLate([finished, row], Date.parse(time) + 20_000)).toBeUndefined();
    expect(firstLate([finished, row], Date.parse(time) + 20_001)).toBe(row);
  });

  it.each([
    ["a finished experiment", finished],
    ["a paused one", experiment({ state: "Paused", endTime: due }, paused)],
    ["one that a target keeps from recovering", experiment({ state: "Recovering", endTime: due })],
    ["one with no end", experiment({ state: "Running" })],
  ])("never comes for %s", (_, row) => {
    expect(firstLate([row], Date.parse("2027-01-01T00:00:00Z"))).toBeUndefined();
  });
});
