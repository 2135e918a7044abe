import type { Template } from "../../template/index.js";
import type { Locate } from "./finding.js";

/** A template that has compiled, and in which the trial found no error. */
export interface UsableTemplate {
  name: string;
  hash: string;
  locate: Locate;
  compiled: Template;
}

export function readsPod({ compiled }: UsableTemplate): boolean {
  return compiled.readsAll || compiled.reads.some(({ name }) => name === "Pod");
}
