import type { Operation } from "fast-json-patch";
import { stringify } from "../api/json.js";

// Pods come in bursts from a few workloads, and a workload's pods get equal patches. Writing one out takes a fifth of
// a request's time. Recognising it takes next to none, since most of its values are the rendered template's own.
const recent: { patch: Operation[]; text: string }[] = [];
const mostRecent = 16;
/** Keeps what is held small. */
const longestKept = 64 * 1024;

/** A patch as a review carries it: JSON in base64. The patch must not be changed afterwards. */
export function patchText(patch: Operation[]): string {
  const known = recent.find((entry) => isEqual(entry.patch, patch));
  if (known) return known.text;
  const text = Buffer.from(stringify(patch)).toString("base64");
  if (text.length <= longestKept && recent.unshift({ patch, text }) > mostRecent) recent.pop();
  return text;
}

/** For JSON values. Node's `isDeepStrictEqual` takes longer than writing the patch out would. */
function isEqual(one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (typeof one !== "object" || typeof other !== "object" || !one || !other) return false;
  if (Array.isArray(one) || Array.isArray(other)) {
    if (!Array.isArray(one) || !Array.isArray(other) || one.length !== other.length) return false;
    return one.every((item, index) => isEqual(item, other[index]));
  }
  const otherKeys = Object.keys(other);
  let at = 0;
  for (const key in one) {
    if (key !== otherKeys[at++] || !isEqual(one[key as keyof object], other[key as keyof object])) return false;
  }
  return at === otherKeys.length;
}
