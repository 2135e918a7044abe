import { setMaxListeners } from "node:events";
import type { KubeObject } from "../api/kubernetes.js";
import { sleep } from "./backoff.js";
import { hasStatus } from "./errors.js";
import { paths } from "./paths.js";
import type { CallOptions, KubeClient } from "./client.js";

export interface Lease extends KubeObject {
  spec?: {
    holderIdentity?: string;
    leaseDurationSeconds?: number;
    acquireTime?: string;
    renewTime?: string;
    leaseTransitions?: number;
  };
}

interface ElectionOptions {
  namespace: string;
  name: string;
  /** No other process may have it, not even this one's successor in the same pod. */
  identity: string;
  /** How long a leader may be silent before another takes over. It is stored in whole seconds. */
  timeoutMs: number;
  /** Leads until the term's signal, and resolves once it has stopped acting. */
  lead: (term: Term) => Promise<void>;
  onError: (error: unknown) => void;
  /** Ends the term, if there is one, and hands the Lease back. */
  signal: AbortSignal;
}

/** client-go's proportions: of 15 s, a leader may act for 10, and everyone tries every 2. */
const share = { acting: 10 / 15, retry: 2 / 15 };

/** One unbroken spell of leading. */
export class Term {
  readonly #ending = new AbortController();
  readonly signal: AbortSignal = this.#ending.signal;
  #until = Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor() {
    setMaxListeners(0, this.signal);
  }

  /** It reads the clock, since a process that was frozen has timers that are overdue. */
  isOver(): boolean {
    if (performance.now() >= this.#until) this.end("the Lease could not be renewed in time");
    return this.signal.aborted;
  }

  /** Call it before each effect. */
  check(): void {
    if (this.isOver()) throw this.signal.reason;
  }

  extend(until: number): void {
    if (this.isOver()) return;
    this.#until = until;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.end("the Lease could not be renewed in time"), until - performance.now());
  }

  end(why: string): void {
    clearTimeout(this.#timer);
    this.#ending.abort(new Error(why));
  }
}

/** Tells whether a Lease is free by how long it has stood unchanged on our own clock. Its times are never read. */
export class LeaseObserver {
  #last: Lease | undefined;
  #heldUntil = 0;

  isFree(lease: Lease): boolean {
    const { metadata, spec: { holderIdentity, leaseDurationSeconds = 0 } = {} } = lease;
    if (metadata?.resourceVersion !== this.#last?.metadata?.resourceVersion) {
      if (holderIdentity) this.#heldUntil = performance.now() + leaseDurationSeconds * 1000;
      // It was handed back. The holder of one that was deleted and made again does not know that yet.
      else if (holderIdentity === "" && metadata?.uid === this.#last?.metadata?.uid) this.#heldUntil = 0;
    }
    this.#last = lease;
    return performance.now() >= this.#heldUntil;
  }
}

/** Stands for election until the signal, and again after each term that is lost. */
export async function campaign(client: KubeClient, options: ElectionOptions): Promise<void> {
  const { timeoutMs, lead, onError, signal } = options;
  const candidate = new Candidate(client, options);
  let term: Term | undefined;
  let leading = Promise.resolve();
  signal.addEventListener("abort", () => term?.end("shutting down"));
  while (!signal.aborted) {
    // The term counts from before the write, and the others' wait from after it.
    const asked = performance.now();
    try {
      if (await candidate.claim()) {
        if (!term || term.isOver()) {
          await leading;
          signal.throwIfAborted();
          const next = (term = new Term());
          next.extend(asked + timeoutMs * share.acting);
          if (!next.isOver())
            leading = lead(next)
              .catch(onError)
              .finally(() => next.end("its work ended"));
        } else term.extend(asked + timeoutMs * share.acting);
      } else term?.end("another replica holds the Lease");
    } catch (error) {
      if (error !== signal.reason && !hasStatus(error, 409)) onError(error);
    }
    await sleep(timeoutMs * share.retry * (0.8 + Math.random() * 0.2), signal);
  }
  await leading;
  await candidate.release().catch(onError);
}

class Candidate {
  readonly #path: string;
  readonly #observer = new LeaseObserver();
  /** As we last wrote it, which spares a renewal the read. */
  #held: Lease | undefined;
  #hasClaimed = false;

  constructor(
    private readonly client: KubeClient,
    private readonly options: ElectionOptions,
  ) {
    this.#path = paths.leases(options.namespace, options.name);
  }

  /** Takes or renews the Lease. Each write names the version that it read, so that of two rivals one gets 409. */
  async claim(): Promise<boolean> {
    const { identity, timeoutMs, signal } = this.options;
    const held = this.#held;
    this.#held = undefined;
    const lease = held ?? (await this.#read({ ...this.#limit(), signal }));
    const isOurs = lease.spec?.holderIdentity === identity;
    if (!this.#observer.isFree(lease) && !isOurs) return false;
    // A MicroTime has six decimals.
    const now = new Date().toISOString().replace("Z", "000Z");
    const taking = { acquireTime: now, leaseTransitions: (lease.spec?.leaseTransitions ?? -1) + 1 };
    const renewal = { holderIdentity: identity, leaseDurationSeconds: Math.ceil(timeoutMs / 1000), renewTime: now };
    this.#hasClaimed = true;
    this.#held = await this.#write(lease, isOurs ? renewal : { ...renewal, ...taking });
    return true;
  }

  async release(): Promise<void> {
    const lease = this.#hasClaimed ? await this.client.find<Lease>(this.#path, this.#limit()) : undefined;
    if (lease?.spec?.holderIdentity === this.options.identity) await this.#write(lease, { holderIdentity: "" });
  }

  /** A missing Lease is made empty, which harms nobody if two do it. Unlike `create`, RBAC can confine this by name. */
  async #read(call: CallOptions): Promise<Lease> {
    const { namespace, name } = this.options;
    const empty = { apiVersion: "coordination.k8s.io/v1", kind: "Lease", metadata: { namespace, name } };
    return (await this.client.find<Lease>(this.#path, call)) ?? this.client.apply(this.#path, empty, call);
  }

  /** It is never cancelled, or it could land after the release has looked. */
  #write({ metadata }: Lease, spec: Lease["spec"]): Promise<Lease> {
    const change = { metadata: { resourceVersion: metadata?.resourceVersion }, spec };
    return this.client.patch<Lease>(this.#path, change, this.#limit());
  }

  /** One call that hangs leaves time for another within the term. */
  #limit(): CallOptions {
    return { timeoutMs: Math.round((this.options.timeoutMs * share.acting) / 2) };
  }
}
