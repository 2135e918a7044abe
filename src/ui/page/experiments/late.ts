import type { Row } from "../../server/experiments/row.js";

export type TimedRow = Row & { endTime?: string; nextTime?: string };

/** A controller answers within a second, and a new one takes over within this time. */
const patienceMs = 20_000;

/** A row that the controller should by now have taken up, ended or run. */
export function firstLate(rows: TimedRow[], now: number): TimedRow | undefined {
  return rows.find(({ state, created, endTime, nextTime }) => {
    const isOn = state === "Running" || state === "Waiting" || state === "Pausing";
    const due = state === "Pending" ? created : isOn ? (endTime ?? nextTime) : undefined;
    return due !== undefined && now - Date.parse(due) > patienceMs;
  });
}
