// The tree in a terminal.
import { isFinal } from "../api/stored/workflow.js";
import { elapsedMs, isGroup, type Run, type Step } from "./model.js";
import { rowsOf, type Row } from "./rows.js";
import { joined, marks, printable, seconds, type Standing } from "./words.js";

export interface Screen {
  columns: number;
  rows: number;
  hasColour: boolean;
}

/** Text, and the parameter of the escape sequence that colours it. */
type Cell = [text: string, colour?: number];

const [bold, dim] = [1, 2];
const colours: Record<Standing, number> = {
  Pending: dim,
  Skipped: dim,
  Running: 36,
  Passed: 32,
  Failed: 31,
  Inconclusive: 33,
};
const barLength = 10;

/** At most `rows` lines of at most `columns` characters. */
export function treeOf(run: Run, screen: Screen): string[] {
  const all = withBranches(rowsOf(run));
  const room = screen.rows - 1;
  const shown = all.length > room ? mostTelling(all, Math.max(0, room - 1)) : all;
  const widest = (of: (row: Branched) => string): number => Math.max(0, ...shown.map((row) => lengthOf(of(row))));
  const nameWidth = Math.min(
    widest(({ branch, name }) => `${branch}  ${printable(name)}`),
    Math.floor(screen.columns * 0.45),
  );
  // A narrow window gives up the type and then the bar, to keep the hits.
  const typeWidth = screen.columns - nameWidth >= 65 ? widest(({ type }) => type) : 0;
  const hasBars = screen.columns - nameWidth >= 42 && run.state !== "Finished";
  const times = new Map(shown.map((row) => [row.key, progressOf(row, run, hasBars)]));
  const timeWidth = widest(({ key }) => times.get(key) ?? "");
  const cellsOf = ({ key, branch, standing, name, type, work, why, step }: Branched): Cell[] => {
    // In a deep tree, the name matters more than the far left of its branch.
    const near = branch.slice(-3 * Math.max(1, Math.floor(screen.columns / 12)));
    return [
      [near, dim],
      [`${marks[standing]} `, colours[standing]],
      [fitted(printable(name), nameWidth - near.length - 2), colours[standing] === dim ? dim : undefined],
      [typeWidth > 0 ? `  ${fitted(type, typeWidth)}` : "", dim],
      [`  ${fitted(times.get(key) ?? "", timeWidth)}`, standing === "Running" ? colours.Running : dim],
      [`  ${joined(step && outcomeOf(step), work, standing === "Running" && why)}`],
    ];
  };
  const lines = [headOf(run), ...shown.map(cellsOf), ...(shown === all ? [] : [footOf(all, shown)])];
  return lines.slice(0, screen.rows).map((cells) => lineOf(cells, screen));
}

/** Short, since it comes before the hits. */
function outcomeOf(step: Step): string {
  const { reason, probeSuccessPercentage: percentage } = step;
  return joined(percentage !== undefined && `${percentage}%`, !isGroup(step) && reason !== "ProbeFailed" && reason);
}

function headOf(run: Run): Cell[] {
  const steps = run.steps.length > 0 && `${run.steps.filter(isFinal).length}/${run.steps.length} steps`;
  return [[`${run.namespace}/${run.name}`, bold], [`  ${joined(run.state, steps, seconds(elapsedMs(run, run)))}`]];
}

function footOf(all: Row[], shown: Row[]): Cell[] {
  const count = (rows: Row[], wanted: string): number => rows.filter(({ standing }) => standing === wanted).length;
  const tallies = Object.keys(marks).map((standing) => {
    const hidden = count(all, standing) - count(shown, standing);
    return hidden > 0 && `${hidden} ${standing.toLowerCase()}`;
  });
  return [[`… and ${joined(...tallies)}`, dim]];
}

type Branched = Row & { branch: string };

function withBranches(rows: Row[]): Branched[] {
  // Read from the bottom up: at which depths a sibling is still to come.
  const goesOn: boolean[] = [];
  const branched = rows.toReversed().map((row) => {
    const above = Array.from({ length: row.depth - 1 }, (_, index) => (goesOn[index + 1] ? "│  " : "   "));
    const own = goesOn[row.depth] ? "├─ " : "└─ ";
    goesOn.length = row.depth;
    goesOn.push(true);
    return { ...row, branch: row.depth === 0 ? "" : above.join("") + own };
  });
  return branched.reverse();
}

/** What runs, then what went wrong, then what lies nearest to the last thing that began. */
function mostTelling<T extends Row>(rows: T[], room: number): T[] {
  const front = rows.findLastIndex(({ standing }) => standing !== "Pending");
  const rankOf = ({ standing, step }: Row): number => {
    if (standing === "Running") return step ? 0 : 1;
    return standing === "Failed" || standing === "Inconclusive" ? 2 : 3;
  };
  return rows
    .map((row, index) => ({ row, index, order: rankOf(row) * rows.length + Math.abs(index - front) }))
    .sort((a, b) => a.order - b.order)
    .slice(0, room)
    .sort((a, b) => a.index - b.index)
    .map(({ row }) => row);
}

function progressOf({ step }: Row, run: Run, hasBar: boolean): string {
  if (step?.startTime === undefined) return "";
  const { state, deadlineMs, weight, childTime, startTime } = step;
  // A fault's deadline does not count the probes that come before it.
  const from = weight === undefined ? startTime : childTime;
  if (state !== "Running" || !deadlineMs || from === undefined) return seconds(elapsedMs(step, run));
  const ms = Math.min(elapsedMs({ startTime: from }, run), deadlineMs);
  const bar = "█".repeat(Math.floor((ms / deadlineMs) * barLength)).padEnd(barLength, "░");
  return `${hasBar ? `${bar} ` : ""}${seconds(ms)}/${seconds(deadlineMs)}`;
}

function lineOf(cells: Cell[], { columns, hasColour }: Screen): string {
  let left = columns;
  const painted = cells.map(([whole, colour]) => {
    const text = cut(printable(whole), left);
    left -= lengthOf(text);
    return hasColour && colour && text.trim() ? `\x1b[${colour}m${text}\x1b[0m` : text;
  });
  return painted.join("").trimEnd();
}

function lengthOf(text: string): number {
  return Array.from(text).length;
}

function cut(text: string, width: number): string {
  if (width <= 0) return "";
  const characters = Array.from(text);
  return characters.length > width ? `${characters.slice(0, width - 1).join("")}…` : text;
}

function fitted(text: string, width: number): string {
  return cut(text, width) + " ".repeat(Math.max(0, width - lengthOf(text)));
}
