import { existsSync } from "node:fs";
import { errno } from "../../../api/errno.js";
import { InputError } from "../../../api/errors.js";
import { type NetRule, netSides } from "../../../api/net/fault.js";
import { closeOnFailure, SystemError } from "../../kernel/errors.js";
import { libc } from "../../kernel/libc.js";
import { missingInKernel } from "../../kernel/missing.js";
import { queueOf, type Side, slots } from "../common/layout.js";
import { openNetfilter } from "../common/netlink.js";
import { type Changes, commit, type Hook, ipv4, ipv6, type Rule, tableName } from "./commands.js";
import { detaching, duplicating, reportingDetached } from "./copies.js";
import { byte, type Enqueue, verdict, waysToEnqueue } from "./expressions.js";
import { peerSets } from "./peers.js";
import { leaseSet, selecting } from "./filter.js";

const PREROUTING = 0;
const POSTROUTING = 4;
/** By which nft prints a family. */
const familyType = 2;

/** Priorities before and after those of connection tracking and NAT: a fault sees a packet as it is on the wire. */
const [early, late] = [-1000, 1_000_000];
const detachHook: Hook = { number: POSTROUTING, priority: late - 1 };

function slotHook(slot: number, side: Side): Hook {
  if (side === "inbound") return { number: PREROUTING, priority: early + slot };
  return { number: POSTROUTING, priority: late + slot };
}

/** After NAT also inbound: a copy is not tracked, and must already bear the port that a redirect gave its original. */
const duplicateHook = (side: Side): Hook => ({ ...slotHook(0, side), priority: late + slots });

/** How the kernel refuses what it was built without. */
const unsupported: number[] = [errno.ENOENT, errno.EOPNOTSUPP, errno.EAFNOSUPPORT, errno.EINVAL];
const isUnsupported = (error: unknown): boolean => error instanceof SystemError && unsupported.includes(error.errno);

export const copyFeature = "dup in nftables (CONFIG_NFT_DUP_IPV4, CONFIG_NFT_DUP_IPV6)";

/**
 * Our tables, which send the packets that faults select to their queues. A hooked chain is emptied and never removed
 * before `close`, because the removal of any hook makes the kernel drop every packet that is held in the namespace.
 */
export class Ruleset {
  readonly canCopy: boolean;
  private readonly families = existsSync("/proc/net/if_inet6") ? [ipv4, ipv6] : [ipv4];
  private readonly enqueue: Enqueue;
  /** For each slot that has been used, the names of its sets in each family. */
  private readonly sets: Map<number, string[]>[] = [];
  private serial = 0;

  static open(): Ruleset {
    const fd = openNetfilter();
    return closeOnFailure(fd, () => new Ruleset(fd));
  }

  private constructor(private readonly fd: number) {
    this.claimTables();
    const enqueue = waysToEnqueue.find((way) => this.supports(() => [way(0)]));
    if (!enqueue) throw missingInKernel("NFQUEUE (CONFIG_NFT_QUEUE, or CONFIG_NFT_COMPAT with the NFQUEUE target)");
    this.enqueue = enqueue;
    this.canCopy = this.supports(({ family }) => detaching(family, enqueue));
    this.commit((changes) => {
      changes.addSet({ name: leaseSet, keyType: familyType, keyBytes: 1, expires: true });
      if (!this.canCopy) return;
      changes.setChain("detach", [detaching(changes.family, enqueue)]);
      for (const side of netSides) {
        changes.setChain(`${side}-last`, duplicating(changes.family, side), duplicateHook(side));
      }
    });
  }

  /** Makes `slot` select what `rule` does, in one step. Slots are first used in order. An empty rule selects nothing. */
  select(slot: number, rule: NetRule, sparedPorts: number[] = []): void {
    if (rule.duplicate && !this.canCopy) throw missingInKernel(copyFeature);
    const names = new Map<number, string[]>();
    this.serial++;
    this.commit((changes) => {
      const { number } = changes.family;
      const added = netSides.flatMap((side) => this.writeSide(changes, { slot, side, rule, sparedPorts }));
      names.set(number, added);
      for (const name of this.sets[slot]?.get(number) ?? []) changes.deleteSet(name);
      if (this.canCopy && slot === this.sets.length) this.writeDetachHook(changes, slot + 1);
    });
    this.sets[slot] = names;
  }

  /** No packet is selected after `ms`, unless this is called again. */
  renew(ms: number): void {
    this.commit((changes) => {
      changes.emptySet(leaseSet);
      changes.addElements(leaseSet, [byte(changes.family.number)], ms);
    });
  }

  close(): void {
    libc.close(this.fd);
  }

  /** Returns the names of the sets that it has added. */
  private writeSide(changes: Changes, { slot, side, rule, sparedPorts }: SlotSide): string[] {
    const { family } = changes;
    const { device, peers } = rule[side] ?? {};
    const sets = peers && peerSets(peers, family, `${side}-${this.serial}`);
    for (const set of sets ?? []) {
      changes.addSet(set);
      changes.addElements(set.name, set.keys);
    }
    const rulesFor = (action: Buffer): Rule[] =>
      rule[side] ? selecting({ family, side, device, sets, sparedPorts }, action) : [];
    changes.setChain(`${side}-${slot}`, rulesFor(this.enqueue(queueOf(slot, side))), slotHook(slot, side));
    if (side === "outbound" && this.canCopy) {
      changes.setChain(`detach-${slot}`, rule.delay ? rulesFor(verdict("goto", "detach")) : []);
    }
    return sets?.map(({ name }) => name) ?? [];
  }

  private writeDetachHook(changes: Changes, slotCount: number): void {
    const jumps = Array.from({ length: slotCount }, (_, slot) => [verdict("jump", `detach-${slot}`)]);
    changes.setChain("outbound-first", [reportingDetached(this.enqueue), ...jumps], detachHook);
  }

  private claimTables(): void {
    try {
      this.commit((changes) => changes.addOwnedTable());
    } catch (cause) {
      if (isUnsupported(cause)) throw missingInKernel("nftables with owned tables (Linux 5.12)", cause);
      const isTaken = cause instanceof SystemError && (cause.errno === errno.EPERM || cause.errno === errno.EEXIST);
      if (!isTaken) throw cause;
      const remedy = "if another agent of the pod has network faults, give this one to it too";
      throw new InputError(`another process has the nftables table ${tableName}; ${remedy}`, { cause });
    }
  }

  private supports(ruleFor: (changes: Changes) => Rule): boolean {
    try {
      this.commit((changes) => {
        changes.setChain("trial", [ruleFor(changes)]);
        changes.deleteChain("trial");
      });
      return true;
    } catch (error) {
      if (isUnsupported(error)) return false;
      throw error;
    }
  }

  private commit(write: (changes: Changes) => void): void {
    commit(this.fd, this.families, write);
  }
}

interface SlotSide {
  slot: number;
  side: Side;
  rule: NetRule;
  sparedPorts: number[];
}
