import { receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import { compileGlob } from "../../../api/glob.js";
import type { IoMethod, IoRule } from "../../../api/io-fault.js";
import { compileRegex } from "../../../api/io-regex.js";
import type { MountedVolume } from "../messages.js";
import type { Call, Operation } from "../ops/operation.js";
import { decide } from "./actions.js";
import type { Fault, Hit } from "./fault.js";

/** The methods that each of the kernel's caches would answer without us. */
const hiddenBy = { attributes: ["read", "getattr"], names: ["lookup"] } satisfies Record<string, IoMethod[]>;

type Cache = keyof typeof hiddenBy;

export function isHiddenBy(cache: Cache, rule: IoRule): boolean {
  return hiddenBy[cache].some((method) => rule.methods.includes(method));
}

interface Compiled extends Fault {
  glob?: (path: string) => boolean;
  regex?: (path: string) => boolean;
}

const noHits: readonly Hit[] = [];

/** A worker's copy of the faults in force. It costs a request one atomic load while there are none. */
export class Matcher {
  generation = 0;
  private faults: Compiled[];

  constructor(
    faults: Fault[],
    private readonly posted: Int32Array,
    private readonly port: MessagePort,
  ) {
    this.faults = faults.map(compile);
  }

  inForce(): boolean {
    const generation = Atomics.load(this.posted, 0);
    if (generation !== this.generation) {
      this.generation = generation;
      let latest: Fault[] | undefined;
      for (let next; (next = receiveMessageOnPort(this.port));) latest = next.message as Fault[];
      if (latest) this.faults = latest.map(compile);
    }
    return this.faults.length > 0;
  }

  /** Offers the request to every fault, each of which counts it by itself. */
  hits(operation: Operation, call: Call): readonly Hit[] {
    if (!this.inForce() || !operation.methods) return noHits;
    const methods = typeof operation.methods === "function" ? operation.methods(call) : operation.methods;
    let paths: string[] | undefined;
    const pathsOnce = (): string[] => (paths ??= operation.paths?.(call) ?? [call.nodes.pathOf(call.node)]);
    return this.faults
      .filter((fault) => methods.some((method) => fault.rule.methods.includes(method)))
      .filter((fault) => covers(fault, call.volume, pathsOnce))
      .flatMap((fault) => decide(fault) ?? []);
  }

  /** Leaves out the hits of faults that ended while their request was delayed. */
  stillInForce(hits: Hit[]): readonly Hit[] {
    return this.inForce() ? hits.filter((hit) => this.faults.some(({ serial }) => serial === hit.serial)) : noHits;
  }

  /** Whether a fault would miss calls on the node if the kernel cached this for it. Other files keep their speed. */
  bypassesCache(cache: Cache, { volume, nodes }: Call, node: number): boolean {
    return (
      this.inForce() &&
      this.faults.some((fault) => isHiddenBy(cache, fault.rule) && covers(fault, volume, () => [nodes.pathOf(node)]))
    );
  }
}

function compile(fault: Fault): Compiled {
  const { path, pathRegex } = fault.rule;
  return {
    ...fault,
    glob: path ? compileGlob(path) : undefined,
    regex: pathRegex ? compileRegex(pathRegex) : undefined,
  };
}

function covers({ rule, glob, regex }: Compiled, volume: MountedVolume, paths: () => string[]): boolean {
  if (rule.volumePath !== undefined && rule.volumePath !== volume.path) return false;
  if (regex && !paths().some((path) => regex(path.slice(1)))) return false;
  return !glob || paths().some((path) => glob(volume.path + path));
}
