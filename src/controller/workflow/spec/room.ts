// Whether a workflow still fits in etcd when every step has failed. One that did not could never be saved as Finished.
import { stringify } from "../../../api/json.js";
import { cut } from "../../../api/quoted.js";
import type { Flaw } from "../../../api/schema.js";
import { folding, reachedIn, type Graph } from "./graph.js";

/** etcd takes 1.5 MiB, and the metadata needs some. */
const mostBytes = 1_500_000;
/** `kubectl apply` keeps a copy of the spec in an annotation, up to this size. */
const copyBytes = 256 * 1024;
/** In status, apart from names and messages. A probe has up to two checks. */
const bytesOf = { step: 560, probe: 210 };
const messages = { longest: 400, bytes: 200_000 };

const sizeOf = (value: unknown): number => Buffer.byteLength(stringify(value));

/** To the share of one among `count` steps and probes. */
export function shortened(message: string, count: number): string {
  let text = cut(message, messages.longest);
  while (sizeOf(text) > messages.bytes / count) text = cut(text, Math.floor(text.length * 0.95));
  return text;
}

/** The most that its steps take, apart from messages. */
export function stepBytesOf(graph: Graph): number {
  const bytesFrom = folding<number>(({ template: { name, probes = [] } }, ofNext) => {
    const parts = [...probes.map((probe) => bytesOf.probe + probe.name.length), ...ofNext];
    return parts.reduce((sum, bytes) => sum + bytes, bytesOf.step + name.length);
  });
  const [entry] = reachedIn(graph);
  return entry ? bytesFrom(entry) : 0;
}

export function* roomFlaws(graph: Graph): Generator<Flaw> {
  const specBytes = sizeOf(graph);
  const bytes = specBytes + Math.min(specBytes, copyBytes) + stepBytesOf(graph) + messages.bytes;
  if (bytes <= mostBytes) return;
  const [needed, most] = [bytes, mostBytes].map((count) => `${Math.ceil(count / 1000)} kB`);
  const message = `may take ${needed} with their status, and the maximum is ${most}; split the workflow`;
  yield { path: ["templates"], message };
}
