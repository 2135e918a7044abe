import { messageOf } from "../../api/errors.js";
import type { Experiment, StatusProblem } from "../../api/stored/experiment.js";
import { stringify } from "../../api/json.js";
import { Obstacle } from "../../api/obstacle.js";
import { wholeReachOf, type ExperimentSpec } from "../../faults/common/kind.js";
import { delayAfter } from "../../kube/backoff.js";
import { namesService } from "../../selection/common/spec.js";
import type { Context } from "./context.js";
import { bytesOf, type Identity } from "./entry.js";
import { selectionGapMs } from "./pace.js";
import { isOfPeers } from "./peering.js";
import type { Situation } from "./plan.js";
import type { Selected } from "./ports.js";
import { wantsEnd } from "./terms.js";

/** etcd takes 1.5 MiB. The rest is left for conditions, problems and warnings. */
const largestObjectBytes = 1_500_000;

/** Keeps one experiment's selection fresh, in the background. While that fails or hangs, the targets so far stand. */
export class Selecting {
  problem: StatusProblem | undefined;
  /** A first selection has ended, one way or the other. */
  hasAnswered = false;
  readonly #reach: Set<string>;
  #isStale = true;
  #isUnderWay = false;
  #notBefore = 0;
  /** When to select although nothing has changed. */
  #againAt = Infinity;
  #failures = 0;

  constructor(private readonly context: Context) {
    const { terms, address, stored } = context;
    this.#reach = new Set(terms.spec && wholeReachOf(address.kind, terms.spec, address.namespace));
    this.problem = stored.object.status?.problems?.find(
      (problem) => !problem.target && problem.reason !== "InvalidSpec" && !isOfPeers(problem),
    );
  }

  /** Takes note of a change in one namespace, or in any. Returns whether it matters. */
  notice(namespace?: string): boolean {
    const matters = namespace === undefined || this.#reach.has(namespace);
    this.#isStale ||= matters;
    return matters;
  }

  /** Returns when to come again. */
  advance({ intent, now }: Situation): number {
    const { spec, ending } = this.context.terms;
    if (!spec || this.#isUnderWay || wantsEnd(intent)) return Infinity;
    // A one-shot chooses once, when it can act. Otherwise pod-kill would chase each replacement.
    if (ending === "once" && (intent === "Paused" || this.context.ledger.size > 0)) return Infinity;
    const unprompted = intent === "Paused" ? Infinity : this.#againAt;
    const dueAt = Math.max(this.#notBefore, this.#isStale ? now : unprompted);
    if (dueAt > now) return dueAt;
    void this.#select(spec);
    return Infinity;
  }

  async #select(spec: ExperimentSpec): Promise<void> {
    const { address, ports, stored, ledger, peering } = this.context;
    const { kind, namespace } = address;
    this.#isUnderWay = true;
    this.#isStale = false;
    try {
      const [seed, held] = [stored.object.metadata?.uid ?? "", new Set(ledger.entries.map(({ id }) => id))];
      const selected = await ports.select({ spec, type: kind.targets(spec), namespace, seed, held });
      const peersStaleInMs = await peering.select(seed, selected.targets);
      this.#take(selected, spec);
      this.#failures = 0;
      this.#againAt = ports.clock.now() + Math.min(selected.staleInMs ?? Infinity, peersStaleInMs);
    } catch (error) {
      if (!(error instanceof Obstacle)) this.context.onError(error);
      this.problem = { reason: error instanceof Obstacle ? error.reason : "InternalError", message: messageOf(error) };
      this.#againAt = ports.clock.now() + delayAfter(++this.#failures, error);
    }
    this.#notBefore = ports.clock.now() + selectionGapMs(ledger.size);
    this.#isUnderWay = false;
    this.hasAnswered = true;
    this.context.nudge();
  }

  #take({ targets, problem }: Selected, spec: ExperimentSpec): void {
    const { ports, stored, ledger, peering } = this.context;
    const { maxTargets } = ports.limits;
    const bytes = bytesForRecords(stored.object, peering.ids);
    const refusal = refusalOf(targets, maxTargets, bytes);
    this.problem = refusal ?? problem;
    // A newcomer waits for the recovery of the target that it replaces, unless the mode sets no limit.
    const pods = new Set(targets.map(({ uid }) => uid)).size;
    const isUnlimited = !namesService(spec) && spec.mode === "all";
    const room = isUnlimited ? { targets: maxTargets, pods: maxTargets } : { targets: targets.length, pods };
    ledger.want(refusal ? [] : targets, { ...room, bytes });
  }
}

/** The spec counts twice, since `kubectl apply` keeps a copy of it in an annotation that the cache drops. */
function bytesForRecords({ metadata, spec }: Experiment, peers: string[] = []): number {
  return largestObjectBytes - Buffer.byteLength(stringify([metadata, spec, spec, peers]));
}

function refusalOf(targets: Identity[], maxTargets: number, bytes: number): StatusProblem | undefined {
  const refusal = (why: string): StatusProblem => ({
    reason: "TooManyTargets",
    message: `${targets.length} targets are selected, ${why}, so none gets the fault. Narrow the selector or the mode`,
  });
  if (targets.length > maxTargets) return refusal(`which is more than the controller's --max-targets, ${maxTargets}`);
  return bytesOf(targets) > bytes ? refusal("and their names would not fit in the experiment's status") : undefined;
}
