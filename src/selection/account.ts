// Tells a person why a selection has no targets, or fewer than they meant.
import type { StatusProblem } from "../api/stored/experiment.js";
import type { PassOverReason } from "../api/reasons.js";
import { cut } from "../api/quoted.js";
import { podIdIn } from "./common/selector.js";
import type { PassedOver } from "./sieve.js";
import type { SelectionSpec } from "./common/spec.js";
import type { Target } from "./common/target.js";

/** With these, a message fits in an Event's 1,024 characters, and its remedy is not cut off. */
const mostClauses = 4;
const longestClause = 200;

const remedies: Partial<Record<PassOverReason, string>> = {
  NoContainer: "correct containerNames",
  NotRunning: "wait for the pods to run, or name their phase in selector.podPhaseSelectors",
  NotFound: "correct the names",
};

/** `open` are the namespaces that were searched. */
export function whyNone(passedOver: PassedOver[], open: string[]): StatusProblem {
  const namespaces = passedOver.filter(isNamespace);
  const pods = passedOver.filter((entry) => !isNamespace(entry));
  const sentences = [...(open.length > 0 ? [whyNoPod(pods, open)] : []), ...messagesOf(namespaces)];
  const isNotEnabled = namespaces.some(({ reason }) => reason === "NamespaceNotEnabled");
  return { reason: isNotEnabled ? "NamespaceNotEnabled" : "NoMatch", message: listed(sentences, ". ") };
}

function whyNoPod(pods: PassedOver[], open: string[]): string {
  const place = `${open.length > 1 ? "namespaces" : "namespace"} ${listed(open, ", ")}`;
  if (pods.length === 0) return `there is no pod in ${place}; name another in selector.namespaces`;
  const remedy = pods.map(({ reason }) => remedies[reason]).find(Boolean) ?? "compare the selector with the pods";
  return `no pod in ${place} can be hit (${listed(tally(pods), "; ")}); ${remedy}`;
}

/** What the spec asks for and does not get, although there are targets. `count` is how many the limit could pick from. */
export function whyFewer(
  spec: SelectionSpec,
  { dropped, candidates, count }: { dropped: PassedOver[]; candidates: Target[]; count: number },
): StatusProblem | undefined {
  const missing = dropped.filter((entry) => entry.reason === "NotFound" && !isNamespace(entry));
  const missingPods = [...new Set(missing.map(({ id }) => podIdIn(id)))];
  const present = new Set(candidates.map(({ container }) => container));
  const unmatched = present.has(undefined) ? [] : (spec.containerNames ?? []).filter((name) => !present.has(name));
  const isShort = spec.mode === "fixed" && Number(spec.value) > count;
  const sentences = [
    missingPods.length > 0 && `there is no pod ${listed(missingPods, ", ")}`,
    unmatched.length > 0 && `no selected pod has a container ${listed(unmatched, ", ")}; correct containerNames`,
    isShort && `value asks for ${Number(spec.value)}, and only ${count} can be hit`,
    ...messagesOf(dropped.filter(isNamespace)),
  ].filter((sentence) => sentence !== false);
  return sentences.length > 0 ? { reason: "PartialMatch", message: listed(sentences, ". ") } : undefined;
}

function isNamespace({ id }: PassedOver): boolean {
  return id.endsWith("/*");
}

function messagesOf(entries: PassedOver[]): string[] {
  return entries.map(({ message }) => message);
}

/** A clause for each cause. Those of pods that the selector did list come first, since they came nearest. */
function tally(entries: PassedOver[]): string[] {
  const pods = new Map<string, Set<string>>();
  const isUnlisted = ({ reason }: PassedOver): number => Number(reason === "NotSelected");
  for (const { id, message } of entries.toSorted((a, b) => isUnlisted(a) - isUnlisted(b))) {
    pods.set(message, (pods.get(message) ?? new Set<string>()).add(podIdIn(id)));
  }
  return Array.from(pods, ([message, ids]) => {
    const [first = ""] = ids;
    return cut(`${ids.size > 1 ? `${ids.size} pods` : first}: ${message}`, longestClause);
  });
}

export function listed(items: string[], separator: string): string {
  const rest = items.length - mostClauses;
  return [...items.slice(0, mostClauses), ...(rest > 0 ? [`and ${rest} more`] : [])].join(separator);
}
