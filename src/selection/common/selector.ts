// What the built-in selectors and the plug-ins have in common.
import type { JsonObject } from "../../api/json.js";
import type { Pod } from "../../api/kubernetes.js";
import type { Problem } from "../../api/schema.js";
import type { SelectionSpec } from "./spec.js";

/** The experiment that a selector works for. */
export interface Subject {
  namespace: string;
  spec: SelectionSpec;
  /** The namespaces in which ids count. */
  namespaces: string[];
}

/** Lists ids. The scope limit picks among them, and a fault acts on each. */
export interface Selector {
  /** Fills in what the author left out. The other two get its result. */
  default(selector: JsonObject, subject: Subject): Promise<JsonObject>;
  validate(selector: JsonObject, subject: Subject): Promise<Problem[]>;
  select(selector: JsonObject, subject: Subject): Promise<string[]>;
}

/** Why a selector leaves a pod out, in words that follow the pod's name. */
export type WhyNot = (pod: Pod) => string;

export function idOf({ metadata }: Pod): string {
  return `${metadata?.namespace ?? ""}/${metadata?.name ?? ""}`;
}

/** The pod's id, from its own or from one of its containers'. */
export function podIdIn(id: string): string {
  const end = id.indexOf("/", id.indexOf("/") + 1);
  return end < 0 ? id : id.slice(0, end);
}
