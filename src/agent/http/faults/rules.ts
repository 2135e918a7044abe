import type { HttpRule } from "../../../api/http/fault.js";
import type { Counts } from "../../common/driver.js";
import type { RequestHead, ResponseHead } from "../wire/head.js";
import { Fault, type Hit } from "./hit.js";
import { matchesRequest, matchesResponse } from "./match.js";
import { Tally, type UnreadableReason } from "./tally.js";

/** Which rules are about a connection. */
export interface Coverage {
  /** Absent: all of them. */
  applies?: (rule: HttpRule) => boolean;
  /** The address that the client dialled, which a rule's `host` may name. */
  address?: string;
}

/** The rules as they bear on one connection. Hits come in the order in which their faults were first applied. */
export interface ConnectionRules {
  /** Counts the matches and draws, so it is called once for a message. */
  onRequest(request: RequestHead): Hit[];
  /** Likewise. `request` is as the server got it. */
  onResponse(request: RequestHead, response: ResponseHead): Hit[];
  /** The rest of the connection escapes the faults in force, and any that start while it is open. */
  markUnreadable(reason: UnreadableReason): void;
  /** `what` completes "3 times, " in the status of each fault that covers the connection. */
  warn(what: string): void;
  close(): void;
}

/** The faults in force, for every version of HTTP. */
export class RuleSet {
  private readonly faults = new Map<string, Fault>();
  /** Open connections that are passing unread. */
  private readonly unreadable = new Set<{ coverage: Coverage; reason: UnreadableReason }>();

  apply(id: string, rule: HttpRule): void {
    const old = this.faults.get(id);
    const tally = old?.tally ?? new Tally();
    this.faults.set(id, new Fault(rule, tally));
    old?.end();
    for (const { coverage, reason } of this.unreadable) {
      const isCounted = old !== undefined && covers(old.rule, coverage);
      if (covers(rule, coverage) && !isCounted) tally.countUnreadable(reason);
    }
  }

  recover(id: string): Counts {
    const counts = this.counts(id);
    this.faults.get(id)?.end();
    this.faults.delete(id);
    return counts;
  }

  counts(id: string): Counts {
    return (this.faults.get(id)?.tally ?? new Tally()).counts();
  }

  forConnection(coverage: Coverage): ConnectionRules {
    const tallies = (): Tally[] =>
      [...this.faults.values()].filter(({ rule }) => covers(rule, coverage)).map(({ tally }) => tally);
    let mark: { coverage: Coverage; reason: UnreadableReason } | undefined;
    let isOpen = true;
    return {
      onRequest: (request) => this.pick(coverage, request),
      onResponse: (request, response) => this.pick(coverage, request, response),
      markUnreadable: (reason) => {
        if (mark) return;
        mark = { coverage, reason };
        if (isOpen) this.unreadable.add(mark);
        for (const tally of tallies()) tally.countUnreadable(reason);
      },
      warn: (what) => tallies().forEach((tally) => tally.warn(what)),
      close: () => {
        isOpen = false;
        if (mark) this.unreadable.delete(mark);
      },
    };
  }

  private pick(coverage: Coverage, request: RequestHead, response?: ResponseHead): Hit[] {
    const hits: Hit[] = [];
    for (const fault of this.faults.values()) {
      const { rule } = fault;
      if (rule.target !== (response ? "Response" : "Request") || !covers(rule, coverage)) continue;
      if (!matchesRequest(rule, request, coverage.address) || (response && !matchesResponse(rule, response))) continue;
      const hit = fault.pick();
      if (hit) hits.push(hit);
    }
    return hits;
  }
}

function covers(rule: HttpRule, { applies }: Coverage): boolean {
  return applies?.(rule) ?? true;
}
