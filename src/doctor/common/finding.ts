import type { Severity } from "../../injection/common/finding.js";

/** What to do. A command is ready to paste, and aims at the cluster that was examined. */
export interface Fix {
  text: string;
  command?: string;
}

/** What a check has seen. `skipped` means that it could not look, which is never a pass. */
export interface Observation {
  result: "ok" | "skipped" | Severity;
  message: string;
  fix?: Fix;
}

export interface Finding extends Observation {
  check: string;
}

export const ok = (message: string): Observation => ({ result: "ok", message });
export const note = (message: string, fix?: Fix): Observation => ({ result: "note", message, fix });
export const warning = (message: string, fix: Fix): Observation => ({ result: "warning", message, fix });
export const error = (message: string, fix: Fix): Observation => ({ result: "error", message, fix });

export function orOk(observations: Observation[], message: string): Observation[] {
  return observations.length > 0 ? observations : [ok(message)];
}

/** The first few names, and how many more there are. */
export function few(names: string[], most = 5): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}
