/** Aligned columns, one line a row. A cell may hold a user's text, so it is kept from steering the terminal. */
export function formatTable(heads: string[], body: string[][]): string {
  const rows = [heads, ...body.map((row) => row.map((cell) => cell.replace(/\p{Cc}+/gu, " ")))];
  const widths = heads.map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0));
  const lineOf = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return rows.map((row) => lineOf(row).trimEnd()).join("\n");
}
