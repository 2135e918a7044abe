import { isDeepStrictEqual } from "node:util";
import type { StatusProblem } from "../../api/stored/experiment.js";
import { peerReasons } from "../../api/reasons.js";
import type { Peers } from "../../selection/peers.js";
import type { SelectionSpec } from "../../selection/common/spec.js";
import type { Identity } from "./entry.js";
import type { Ledger } from "./ledger.js";
import type { Address, Ports } from "./ports.js";
import type { Stored } from "./stored.js";
import type { Terms } from "./terms.js";

/** The part of `Context` that is there before the peers are. */
export interface Basis {
  address: Address;
  ports: Ports;
  stored: Stored;
  terms: Terms;
  ledger: Ledger;
}

export function isOfPeers({ reason }: StatusProblem): boolean {
  return peerReasons.some((known) => known === reason);
}

/** The peers of one experiment, which all its targets share. Until a selection ends, the last leader's word stands. */
export class Peering {
  peers: Peers | undefined;
  ids: string[] | undefined;
  problems: StatusProblem[];
  readonly #spec: SelectionSpec | undefined;

  constructor(private readonly context: Basis) {
    const { terms, address, stored } = context;
    this.#spec = terms.spec && address.kind.peers?.(terms.spec);
    this.ids = stored.object.status?.peers;
    this.problems = stored.object.status?.problems?.filter(isOfPeers) ?? [];
  }

  /** Applying the fault now would take away the peers that the last leader gave it. */
  get isAwaited(): boolean {
    return this.#spec !== undefined && this.peers === undefined;
  }

  /** Returns how long the answer stands if nothing in the view changes. */
  async select(seed: string, targets: Identity[]): Promise<number> {
    if (!this.#spec) return Infinity;
    const { address, ports, ledger } = this.context;
    const { peers, problems, staleInMs } = await ports.selectPeers({
      spec: this.#spec,
      namespace: address.namespace,
      seed,
      held: new Set(this.ids),
      targets: new Set(targets.map(({ id }) => id)),
    });
    this.problems = problems;
    if (!isDeepStrictEqual(peers, this.peers)) {
      this.peers = peers;
      this.ids = peers.pods.map(({ id }) => id);
      for (const entry of ledger.entries) entry.hasChanged = true;
    }
    return staleInMs ?? Infinity;
  }
}
