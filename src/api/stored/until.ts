// The annotation with the time at which a Schedule ends by itself.
import type { KubeObject } from "../kubernetes.js";
import { annotation } from "../names.js";
import { quoted } from "../quoted.js";
import type { Checked, Flaw } from "../schema.js";

/** Infinity where there is none. */
export function untilOf({ metadata }: KubeObject): Checked<number, Flaw> {
  const text = metadata?.annotations?.[annotation.until];
  if (typeof text !== "string") return { value: Infinity };
  const [, day] = /^(\d{4}-\d\d-\d\d)T.+(?:Z|[+-]\d\d:\d\d)$/.exec(text) ?? [];
  const value = Date.parse(text);
  // Date takes 30 February for a day in March.
  if (day && !Number.isNaN(value) && new Date(day).toJSON().startsWith(day)) return { value };
  const message = `${quoted(text)} is not a time; write one like 2030-01-31T18:00:00Z`;
  return { problems: [{ path: ["metadata", "annotations", annotation.until], message }] };
}
