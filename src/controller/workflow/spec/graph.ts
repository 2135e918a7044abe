// How a workflow's templates lead to each other.
import { withGuess } from "../../../api/nearest.js";
import { quoted } from "../../../api/quoted.js";
import type { Flaw } from "../../../api/schema.js";
import { repeatedNames, type Template } from "./template.js";

/** Every step is in the workflow's status, which must fit in etcd. All branches count. */
export const mostSteps = 1000;
const mostProbes = 2000;
const deepest = 50;
/** Finding the nearest name takes time for each template. */
const mostGuesses = 10;

export interface Graph {
  entry: string;
  templates: Template[];
}

export interface Vertex {
  template: Template;
  /** From the spec. */
  path: PropertyKey[];
  /** Its children, or its branches' targets. */
  next: Vertex[];
}

export function linksOf({
  children = [],
  conditionalBranches = [],
}: Template): { name: string; path: PropertyKey[] }[] {
  return [
    ...children.map((name, index) => ({ name, path: ["children", index] })),
    ...conditionalBranches.map(({ target }, index) => ({
      name: target,
      path: ["conditionalBranches", index, "target"],
    })),
  ];
}

function verticesOf({ templates }: Graph): Map<string, Vertex> {
  const vertices = new Map<string, Vertex>(
    templates.map((template, index) => [template.name, { template, path: ["templates", index], next: [] }]),
  );
  for (const vertex of vertices.values()) {
    vertex.next = linksOf(vertex.template).flatMap(({ name }) => vertices.get(name) ?? []);
  }
  return vertices;
}

/** Those that the entry leads to, each once and the entry first. */
export function reachedIn(graph: Graph): Vertex[] {
  const entry = verticesOf(graph).get(graph.entry);
  const reached = new Set(entry && [entry]);
  for (const { next } of reached) for (const vertex of next) reached.add(vertex);
  return [...reached];
}

/** Works out a value for each vertex once, from those of its `next`. There must be no cycle. */
export function folding<T>(fold: (vertex: Vertex, ofNext: T[]) => T): (vertex: Vertex) => T {
  const known = new Map<Vertex, T>();
  return function valueOf(vertex): T {
    if (!known.has(vertex)) known.set(vertex, fold(vertex, vertex.next.map(valueOf)));
    return known.get(vertex) as T;
  };
}

/** Each names its templates once, and none that is not there. */
export function* nameFlaws({ entry, templates }: Graph): Generator<Flaw> {
  yield* repeatedNames(templates, "templates");
  const names = new Set(templates.map(({ name }) => name));
  const links = templates.flatMap((template, index) =>
    linksOf(template).map(({ name, path }) => ({ name, path: ["templates", index, ...path] })),
  );
  const broken = [{ name: entry, path: ["entry"] }, ...links].filter(({ name }) => !names.has(name));
  for (const [index, { name, path }] of broken.entries()) {
    yield { path, message: withGuess(`no template is named ${quoted(name)}`, name, index < mostGuesses ? names : []) };
  }
}

export function* cycleFlaws(graph: Graph): Generator<Flaw> {
  const [trail, done] = [new Set<Vertex>(), new Set<Vertex>()];
  function cycleFrom(vertex: Vertex): Flaw | undefined {
    if (done.has(vertex)) return undefined;
    trail.add(vertex);
    for (const [index, next] of vertex.next.entries()) {
      const flaw = trail.has(next) ? cycleTo(next, vertex, index) : cycleFrom(next);
      if (flaw) return flaw;
    }
    trail.delete(vertex);
    done.add(vertex);
    return undefined;
  }
  function cycleTo(start: Vertex, last: Vertex, index: number): Flaw {
    const names = [...[...trail].slice([...trail].indexOf(start)), start].map(({ template }) => template.name);
    const shown = names.length > 6 ? [...names.slice(0, 3), "...", ...names.slice(-2)] : names;
    return {
      path: [...last.path, ...(linksOf(last.template)[index]?.path ?? [])],
      message: `makes a cycle, ${shown.join(" > ")}; to repeat a step, name it twice or use a Schedule`,
    };
  }
  for (const vertex of verticesOf(graph).values()) {
    const flaw = cycleFrom(vertex);
    if (!flaw) continue;
    yield flaw;
    return;
  }
}

/** A template is a step each time that it is named, so a few can make millions. The place is the lowest that is over. */
export function* sizeFlaws(graph: Graph): Generator<Flaw> {
  const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
  const measures: [(vertex: Vertex) => number, number, string][] = [
    [folding((_, counts) => 1 + sum(counts)), mostSteps, "steps"],
    [folding(({ template }, counts) => (template.probes?.length ?? 0) + sum(counts)), mostProbes, "probes"],
    [folding((_, depths) => 1 + depths.reduce((most, depth) => Math.max(most, depth), 0)), deepest, "levels"],
  ];
  const reached = reachedIn(graph);
  for (const [measure, most, unit] of measures) {
    const over = reached.find((vertex) => measure(vertex) > most && vertex.next.every((next) => measure(next) <= most));
    if (!over) continue;
    const message = `${quoted(over.template.name)} unfolds to ${measure(over)} ${unit}, and the maximum is ${most}`;
    yield { path: over.path, message: `${message}; split the workflow` };
  }
}
