import { compileGlob } from "../../../api/io/glob.js";
import { changesIdentity, type IoMethod, type IoRule } from "../../../api/io/fault.js";
import { compileRegex } from "../../../api/regex.js";
import { bearsMount, isSeenAs } from "../common/views.js";
import type { MountedVolume } from "../common/volume.js";
import { decide } from "./actions.js";
import type { Board } from "./board.js";
import type { Fault, Hit } from "../common/fault.js";
import { methodsOf, type Matchable, type Place } from "./matchable.js";
import { stage } from "./stains.js";
import { maskOf, type Traces } from "./traces.js";

/** For each of the kernel's caches, whether it would answer calls that a rule is meant for. */
const hides = {
  attributes: ({ methods }) => methods.includes("read") || methods.includes("getattr"),
  names: ({ methods, attr }) =>
    methods.includes("lookup") || changesIdentity(attr) || (attr?.perm ?? attr?.uid ?? attr?.gid) !== undefined,
} satisfies Record<string, (rule: IoRule) => boolean>;

type Cache = keyof typeof hides;

export function isHiddenBy(cache: Cache, rule: IoRule): boolean {
  return hides[cache](rule);
}

interface Compiled extends Fault {
  glob?: (path: string) => boolean;
  regex?: (path: string) => boolean;
}

export const noHits: readonly Hit[] = [];

/** A worker's copy of the faults in force. It costs a request one atomic load while there are none. */
export class Matcher {
  /** The highest serial in force, as of the last `inForce`. */
  newest = 0;
  /** Whether some fault works on what calls carry, as of the last `inForce`. */
  alters = false;
  private faults: Compiled[] = [];

  constructor(
    private readonly board: Board,
    readonly traces: Traces,
  ) {}

  inForce(): boolean {
    const latest = this.board.news();
    if (latest) this.adopt(latest);
    return this.faults.length > 0;
  }

  /** Offers the request to every fault as of the last `inForce`, each of which counts it by itself. */
  hits<C extends Place>(operation: Matchable<C>, call: C): readonly Hit[] {
    if (!operation.methods) return noHits;
    const countedBy = operation.countedBy?.(call) ?? 0;
    const hits = this.selecting(operation, call, countedBy).flatMap((fault) => decide(fault) ?? []);
    if (!operation.pace || hits.some((hit) => hit.errno)) return hits;
    return [...hits, ...operation.pace(call, hits, countedBy > 0)];
  }

  /** The faults past a serial whose filters select the request, oldest first. It is not counted. */
  selecting<C extends Place>(operation: Matchable<C>, call: C, past = 0): Fault[] {
    const methods = methodsOf(operation, call);
    let paths: string[] | undefined;
    const pathsOnce = (): string[] => (paths ??= operation.paths?.(call) ?? [call.nodes.pathOf(call.node)]);
    // When a lookup fails, the kernel detaches the mounts on and below that name for good.
    if (methods.includes("lookup") && bearsMount(call.volume, pathsOnce)) return [];
    return this.faults
      .filter(({ serial }) => serial > past)
      .filter(({ rule }) => methods.some((method) => rule.methods.includes(method)) && !operation.spares?.(rule))
      .filter((fault) => covers(fault, call.volume, pathsOnce));
  }

  /** The faults in a mask that an earlier request of the same call left. */
  among(mask: number, method: IoMethod, call: Place): Fault[] {
    return mask === 0 ? [] : this.selecting({ methods: [method] }, call).filter((fault) => mask & maskOf([fault]));
  }

  /** Leaves out the hits of faults that ended while their request was delayed. */
  stillInForce(hits: Hit[]): readonly Hit[] {
    return this.inForce() ? hits.filter((hit) => this.faults.some(({ serial }) => serial === hit.serial)) : noHits;
  }

  /** Whether a fault would miss calls on the node if the kernel cached this for it. Other files keep their speed. */
  bypassesCache(cache: Cache, { volume, nodes }: Place, node: number): boolean {
    if (!this.inForce()) return false;
    if (this.traces.stains.stageOf(node) !== stage.clean) return true;
    return this.faults.some(
      (fault) => isHiddenBy(cache, fault.rule) && covers(fault, volume, () => [nodes.pathOf(node)]),
    );
  }

  private adopt(faults: Fault[]): void {
    this.faults = faults.map(compile);
    this.newest = Math.max(0, ...faults.map(({ serial }) => serial));
    this.alters = faults.some(({ rule }) => rule.attr ?? rule.mistake ?? rule.throttle);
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
  if (regex && !paths().some((path) => regex(path.slice(1)))) return false;
  if (!glob && rule.volumePath === undefined) return true;
  const views = volume.views.filter(({ path }) => path === (rule.volumePath ?? path));
  if (!glob && views.some(({ subPath }) => subPath === "")) return true;
  return views.length > 0 && paths().some((path) => isSeenAs(views, path, glob ?? (() => true)));
}
