// Whether each step of a workflow comes to an end, and in time.
import { parseDuration } from "../../../api/duration.js";
import { quoted } from "../../../api/quoted.js";
import type { Flaw } from "../../../api/schema.js";
import { embeddedIn } from "../../common/embedded.js";
import { folding, reachedIn, type Graph, type Vertex } from "./graph.js";
import type { Template } from "./template.js";

export function isOneShot(template: Template): boolean {
  const embedded = embeddedIn(template, template.templateType);
  return embedded?.fault.ending(embedded.spec) === "once";
}

function isLastingFault(template: Template): boolean {
  return embeddedIn(template, template.templateType) !== undefined && !isOneShot(template);
}

/** A check that has no end of its own. In a Parallel, it ends with its siblings. */
export function isOpenCheck({ statusCheck, deadline }: Template): boolean {
  return statusCheck?.mode === "Continuous" && statusCheck.duration === undefined && deadline === undefined;
}

function goesOn(template: Template): boolean {
  return ["Suspend", "Schedule"].includes(template.templateType) || isLastingFault(template) || isOpenCheck(template);
}

export function endlessFlaws(graph: Graph): Flaw[] {
  const flaws = new Map<Vertex, Flaw>();
  const refuse = (vertex: Vertex, outcome: string): void => {
    const message = `is required, or ${quoted(vertex.template.name)} ${outcome}`;
    flaws.set(vertex, { path: [...vertex.path, "deadline"], message });
  };
  // The steps at or beneath a vertex that only a deadline above it would end.
  const openIn = folding<Vertex[]>((vertex, ofNext) => {
    const { template, next } = vertex;
    if (template.templateType === "Serial") {
      const outcome = `would keep the rest of ${quoted(template.name)} from running; set it, such as 30s`;
      for (const open of ofNext.slice(0, -1).flat()) refuse(open, outcome);
    }
    if (template.deadline !== undefined) return [];
    if (goesOn(template)) return [vertex];
    const areOpenChecks = next.map((child) => isOpenCheck(child.template));
    const endsChecks = template.templateType === "Parallel" && areOpenChecks.includes(false);
    return ofNext.filter((_, index) => !(endsChecks && areOpenChecks[index])).flat();
  });
  for (const open of reachedIn(graph).slice(0, 1).flatMap(openIn)) {
    refuse(open, "would never end; set it, such as 30s");
  }
  return [...flaws.values()];
}

/** The deadlines that would keep a fault on for longer than `mostMs`, each as a path from the spec. */
export function overlongDeadlines(graph: Graph, mostMs: number): PropertyKey[][] {
  const paths: PropertyKey[][] = [];
  const hasOpenFault = folding<boolean>(({ template, path }, ofNext) => {
    const isOpen = isLastingFault(template) || ofNext.includes(true);
    if (template.deadline === undefined) return isOpen;
    if (isOpen && parseDuration(template.deadline) > mostMs) paths.push([...path, "deadline"]);
    return false;
  });
  reachedIn(graph).forEach((vertex) => hasOpenFault(vertex));
  return paths;
}
