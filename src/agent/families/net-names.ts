// Names are looked up in the pod, since only there do its hosts file, search path and name server apply.
import { lookup } from "node:dns/promises";
import { InputError, messageOf } from "../../api/errors.js";
import { netSides, type NetPeer, type NetRule, type NetSide } from "../../api/net/fault.js";
import { parsePeer, withPort } from "../../api/net/peer.js";
import type { Counts, Driver } from "../common/driver.js";

interface Resolver {
  addressesOf(name: string): Promise<string[]>;
  refreshMs: number;
  /** Within the deadline of a call to the agent. */
  timeoutMs: number;
}

const systemResolver: Resolver = {
  addressesOf: async (name) => (await lookup(name, { all: true })).map(({ address }) => address),
  refreshMs: 5000,
  timeoutMs: 2000,
};

/** A name keeps this many of its latest addresses, since connections outlive the answers that they were made by. */
const mostAddresses = 64;

interface Known {
  addresses: string[];
  /** Why the last lookup failed. */
  failure?: string;
}

interface Followed {
  rule: NetRule;
  names: Map<string, Known>;
  timer?: NodeJS.Timeout;
  /** The driver is taking new addresses. It never rejects. */
  updating?: Promise<void>;
}

/** Gives a driver the addresses of a rule's names, and new ones as they appear. */
export class ResolvingDriver implements Driver<NetRule> {
  readonly #followed = new Map<string, Followed>();

  constructor(
    private readonly driver: Driver<NetRule>,
    private readonly resolver = systemResolver,
  ) {}

  async apply(id: string, rule: NetRule): Promise<void> {
    const old = await this.#unfollow(id);
    try {
      // A name that is known is not asked for again, since the fault itself may be in the way.
      const known = namesOf(rule).map(
        async (name) => [name, old?.names.get(name) ?? (await this.#find(name))] as const,
      );
      const next = { rule, names: new Map(await Promise.all(known)) };
      await this.driver.apply(id, resolved(next));
      this.#follow(id, next);
    } catch (error) {
      if (old) this.#follow(id, { ...old });
      throw error;
    }
  }

  async recover(id: string): Promise<Counts> {
    await this.#unfollow(id);
    return this.driver.recover(id);
  }

  counts(id: string): Counts {
    const counts = this.driver.counts(id);
    const stale = [...(this.#followed.get(id)?.names ?? [])].flatMap(([name, { failure }]) =>
      failure ? `${name} could not be followed (${failure}), so only its earlier addresses are hit` : [],
    );
    return stale.length > 0 ? { ...counts, warnings: [...(counts.warnings ?? []), ...stale] } : counts;
  }

  async #find(name: string): Promise<Known> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error("the name server did not answer")), this.resolver.timeoutMs);
    });
    try {
      return { addresses: await Promise.race([this.resolver.addressesOf(name), late]) };
    } catch (error) {
      throw new InputError(`the pod cannot find ${name} (${messageOf(error)}); correct it, or give its address`);
    } finally {
      clearTimeout(timer);
    }
  }

  #follow(id: string, followed: Followed): void {
    if (followed.names.size === 0) return;
    this.#followed.set(id, followed);
    followed.timer = setTimeout(() => void this.#refresh(id, followed), this.resolver.refreshMs).unref();
  }

  async #unfollow(id: string): Promise<Followed | undefined> {
    const followed = this.#followed.get(id);
    this.#followed.delete(id);
    clearTimeout(followed?.timer);
    await followed?.updating;
    return followed;
  }

  async #refresh(id: string, followed: Followed): Promise<void> {
    const isCurrent = (): boolean => this.#followed.get(id) === followed;
    // One at a time, so that a silent name server holds only one of Node's few threads.
    for (const [name, known] of followed.names) {
      try {
        const answer = await this.resolver.addressesOf(name);
        if (!isCurrent()) return;
        const adding = this.#add(id, followed, name, answer);
        followed.updating = adding.catch(() => undefined);
        await adding;
      } catch (error) {
        known.failure = messageOf(error);
      }
      if (!isCurrent()) return;
    }
    this.#follow(id, followed);
  }

  async #add(id: string, { rule, names }: Followed, name: string, answer: string[]): Promise<void> {
    const before = names.get(name)?.addresses ?? [];
    const isNew = answer.some((address) => !before.includes(address));
    const latest = [...new Set([...answer, ...before])].slice(0, Math.max(mostAddresses, answer.length));
    const known = { addresses: isNew ? latest : before };
    if (isNew) await this.driver.apply(id, resolved({ rule, names: new Map(names).set(name, known) }));
    names.set(name, known);
  }
}

function namesOf(rule: NetRule): string[] {
  return [...new Set(netSides.flatMap((side) => rule[side]?.hosts ?? []).map(({ name }) => name))];
}

function resolved({ rule, names }: Followed): NetRule {
  const withAddresses = ({ hosts, ...side }: NetSide): NetSide => {
    const found = hosts?.flatMap(({ name, port }) =>
      (names.get(name)?.addresses ?? []).map((address) => parsePeer(withPort(address, port)) as NetPeer),
    );
    return found ? { ...side, peers: [...(side.peers ?? []), ...found] } : side;
  };
  const { outbound, inbound } = rule;
  return { ...rule, outbound: outbound && withAddresses(outbound), inbound: inbound && withAddresses(inbound) };
}
