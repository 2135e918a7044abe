// How commands print their results.
import type { WriteStream } from "node:tty";
import { Commands } from "../../kube/commands.js";
import type { ClusterChoice } from "../../kube/kubeconfig.js";

/** Prints a result that tells of a cluster, as JSON or as `text`, with its remedies aimed at that cluster. */
export function printAimed(flags: ClusterChoice & { output: string }, result: unknown, text: string): void {
  const commands = new Commands(flags);
  if (flags.output === "json") console.log(commands.aimInJson(result, 2));
  else if (text) console.log(commands.aim(text));
}

/** Whether what is written there can be drawn over. */
export function isTerminal(stream: WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== "dumb";
}

/** Keeps a line that may hold a user's text from steering the terminal. */
export function inert(line: string): string {
  return line.replace(/\p{Cc}+/gu, " ");
}

/** Aligned columns, one line a row. */
export function formatTable(heads: string[], body: string[][]): string {
  const rows = [heads, ...body.map((row) => row.map(inert))];
  const widths = heads.map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0));
  const lineOf = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return rows.map((row) => lineOf(row).trimEnd()).join("\n");
}
