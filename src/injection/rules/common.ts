import { isDnsLabel } from "../../api/labels.js";
import { quoted } from "../../api/quoted.js";
import type { PathProblem } from "../common/problem.js";

export type Problems = Generator<PathProblem>;

export function* nameProblems(name: string, path: string): Problems {
  if (!isDnsLabel(name))
    yield { path, message: `must be at most 63 lower-case letters, digits and dashes, not ${quoted(name)}` };
}

/** Takes values with their paths. */
export function* repeats(values: [string | undefined, string][]): Problems {
  const seen = new Set<string>();
  for (const [value, path] of values) {
    if (value && seen.has(value)) yield { path, message: `repeats ${quoted(value)}`, clash: true };
    if (value) seen.add(value);
  }
}

/** A field that we do not know may be a newer choice, so having none of ours is an error only if there is no other. */
export function* choiceProblems(object: object, choices: readonly string[], path: string): Problems {
  const set = choices.filter((choice) => choice in object);
  if (set.length > 1) yield { path, message: `may have only one of ${set.join(" and ")}`, clash: true };
  if (set.length === 0 && Object.values(object).every((value) => typeof value !== "object")) {
    yield { path, message: `needs one of ${choices.join(", ")}`, absent: true };
  }
}

export function* relativePathProblems(value: string | undefined, path: string): Problems {
  if (/^\/|(^|\/)\.\.(\/|$)/.test(value ?? "")) yield { path, message: 'must be relative, with no ".."' };
}
