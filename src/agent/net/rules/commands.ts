// nftables' commands as netlink messages. The numbers are those of linux/netfilter/nf_tables.h. We write them ourselves
// because nft has no syntax for iptables' NFQUEUE target, and only the socket that owns a table may add a rule to it.
import { attribute, bigEndian, message, request } from "../common/netlink.js";

/** IPv4 and IPv6 have a table each, since `dup` works in no table that serves both. */
export interface IpFamily {
  number: number;
  addressBytes: number;
  /** Where the addresses are in the header. */
  source: number;
  destination: number;
  /** By which nft prints an address. */
  addressType: number;
  nextHopKey: number;
}

export const ipv4: IpFamily = {
  number: 2,
  addressBytes: 4,
  source: 12,
  destination: 16,
  addressType: 7,
  nextHopKey: 1,
};
export const ipv6: IpFamily = {
  number: 10,
  addressBytes: 16,
  source: 8,
  destination: 24,
  addressType: 8,
  nextHopKey: 2,
};

export const tableName = "pillion-net";

/** Expressions, carried out in turn until one does not match. */
export type Rule = Buffer[];

export interface Hook {
  number: number;
  priority: number;
}

export interface SetShape {
  name: string;
  keyType: number;
  keyBytes: number;
  expires?: boolean;
}

const NFNL_SUBSYS_NFTABLES = 10;
const NFNL_MSG_BATCH_BEGIN = 16;
const NFNL_MSG_BATCH_END = 17;
const NLM_F_EXCL = 0x200;
const NLM_F_CREATE = 0x400;
const NLM_F_APPEND = 0x800;
const NFT_TABLE_F_OWNER = 2;
const NFT_SET_TIMEOUT = 0x10;

const verb = {
  newTable: { code: 0, flags: NLM_F_CREATE | NLM_F_EXCL },
  newChain: { code: 3, flags: NLM_F_CREATE },
  deleteChain: { code: 5, flags: 0 },
  newRule: { code: 6, flags: NLM_F_CREATE | NLM_F_APPEND },
  deleteRules: { code: 8, flags: 0 },
  newSet: { code: 9, flags: NLM_F_CREATE },
  deleteSet: { code: 11, flags: 0 },
  newElements: { code: 12, flags: NLM_F_CREATE },
  deleteElements: { code: 14, flags: 0 },
};

/** An attribute holds at most 64 KiB. */
const elementsPerMessage = 1000;

/** Changes to one family's table. */
export class Changes {
  readonly messages: Buffer[] = [];

  constructor(readonly family: IpFamily) {}

  /** The kernel removes it when the socket closes, and lets no other socket change it. */
  addOwnedTable(): void {
    this.add("newTable", attribute(2, NFT_TABLE_F_OWNER));
  }

  /** Makes the chain if it is not there, and replaces its rules. */
  setChain(name: string, rules: Rule[], hook?: Hook): void {
    const hooked = hook ? [attribute(4, [attribute(1, hook.number), attribute(2, hook.priority)])] : [];
    this.add("newChain", attribute(3, name), ...hooked);
    this.add("deleteRules", attribute(2, name));
    for (const rule of rules) this.add("newRule", attribute(2, name), attribute(4, rule));
  }

  deleteChain(name: string): void {
    this.add("deleteChain", attribute(3, name));
  }

  addSet({ name, keyType, keyBytes, expires }: SetShape): void {
    const flags = attribute(3, expires ? NFT_SET_TIMEOUT : 0);
    // The kernel insists on an id, although we refer to sets by name.
    this.add("newSet", attribute(2, name), flags, attribute(4, keyType), attribute(5, keyBytes), attribute(10, 0));
  }

  deleteSet(name: string): void {
    this.add("deleteSet", attribute(2, name));
  }

  addElements(set: string, keys: Buffer[], timeoutMs?: number): void {
    const timeout = timeoutMs === undefined ? [] : [attribute(4, bigEndian(timeoutMs, 8))];
    const elements = keys.map((key) => attribute(1, [attribute(1, [attribute(1, key)]), ...timeout]));
    for (let start = 0; start < elements.length; start += elementsPerMessage) {
      this.add("newElements", attribute(2, set), attribute(3, elements.slice(start, start + elementsPerMessage)));
    }
  }

  emptySet(name: string): void {
    this.add("deleteElements", attribute(2, name));
  }

  private add(name: keyof typeof verb, ...attributes: Buffer[]): void {
    const { code, flags } = verb[name];
    const header = { type: (NFNL_SUBSYS_NFTABLES << 8) | code, flags, family: this.family.number };
    this.messages.push(message(header, [attribute(1, tableName), ...attributes]));
  }
}

/** Makes what `write` asks for in each family's table, all at one instant or not at all. */
export function commit(fd: number, families: IpFamily[], write: (changes: Changes) => void): void {
  const messages = families.flatMap((family) => {
    const changes = new Changes(family);
    write(changes);
    return changes.messages;
  });
  const bracket = (type: number): Buffer => message({ type, resource: NFNL_SUBSYS_NFTABLES });
  request(fd, [bracket(NFNL_MSG_BATCH_BEGIN), ...messages, bracket(NFNL_MSG_BATCH_END)]);
}
