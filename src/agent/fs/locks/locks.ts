import { errno } from "../../../api/errno.js";
import type { Reply } from "../fuse/reply.js";
import type { Interrupts } from "../common/interrupts.js";
import { F_RDLCK, F_UNLCK, LOCK_EX, LOCK_NB, LOCK_SH, LOCK_UN } from "../linux/constants.js";
import { negatedErrno, orErrno } from "../../kernel/errors.js";
import { libc } from "../../kernel/libc.js";
import type { LockRequest } from "../common/messages.js";
import { conflict, Holder, type Range } from "./holder.js";

/** Nothing announces that a process beneath the mount has let go of a lock, so waiters try again this often. */
const retryMs = 20;

/** POSIX and BSD locks, on the main thread. No call here waits. */
export class Locks {
  /** By node, then by owner. */
  private readonly holders = new Map<number, Map<bigint, Holder>>();
  private readonly waiting = new Set<LockRequest>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly reply: Reply,
    private readonly interrupts: Interrupts,
    private readonly settle: () => Promise<void>,
  ) {}

  async serve(request: LockRequest): Promise<void> {
    let result = this.attempt(request);
    if (this.isBlocked(request, result)) {
      // close() returns before its release reaches us, so the lock in the way may be one that was just given up.
      await this.settle();
      result = this.attempt(request);
    }
    if (result === -errno.EAGAIN && request.mode === "wait") this.wait(request);
    else this.answer(request, result);
    if (result === 0) this.retry(request.node);
  }

  private isBlocked({ mode }: LockRequest, result: number): boolean {
    if (mode === "test") return result > 0 && this.reply.body.u32(16) !== F_UNLCK;
    return mode === "try" && result === -errno.EAGAIN;
  }

  /** A process loses its locks on a file when it closes any descriptor of it. */
  flush(node: number, owner: bigint): void {
    this.drop(node, (key) => key === owner);
  }

  /** Closes the handle, with its BSD lock and its open file description locks. */
  release(node: number, handle: number): void {
    libc.close(handle);
    this.drop(node, (_, holder) => holder.handle === handle);
  }

  private drop(node: number, isDone: (owner: bigint, holder: Holder) => boolean): void {
    const holders = this.holders.get(node);
    for (const [owner, holder] of holders ?? []) {
      if (!isDone(owner, holder)) continue;
      holder.close();
      holders?.delete(owner);
    }
    if (holders?.size === 0) this.holders.delete(node);
    this.retry(node);
  }

  private attempt(request: LockRequest): number {
    try {
      if (request.flock) return orErrno(libc.flock(request.handle, flockOperation(request.type) | LOCK_NB));
      return request.mode === "test" ? this.test(request) : this.holderOf(request).set(request);
    } catch (error) {
      return negatedErrno(error);
    }
  }

  private holderOf({ node, owner, handle, pid }: LockRequest): Holder {
    const holders = this.holders.get(node) ?? new Map<bigint, Holder>();
    const holder = holders.get(owner) ?? new Holder(handle, pid);
    this.holders.set(node, holders.set(owner, holder));
    holder.pid ||= pid;
    return holder;
  }

  private test(request: LockRequest): number {
    const { body } = this.reply;
    const found = this.holderOf(request).blocker(request);
    const isFound = (range: Range): boolean => range.start === found?.start && range.end === found.end;
    const holder = found && this.othersThan(request).find(([, other]) => other.ranges().some(isFound))?.[1];
    body.set64(0, found?.start ?? 0);
    body.set64(8, found?.end ?? 0);
    body.set32(16, found?.type ?? F_UNLCK);
    body.set32(20, (holder ?? found)?.pid ?? 0);
    return 24;
  }

  private othersThan({ node, owner }: LockRequest): [bigint, Holder][] {
    return [...(this.holders.get(node) ?? [])].filter(([other]) => other !== owner);
  }

  private wait(request: LockRequest): void {
    if (!request.flock && this.waitsFor(request, request.owner, new Set())) {
      this.answer(request, -errno.EDEADLK);
      return;
    }
    this.waiting.add(request);
    this.timer ??= setInterval(() => this.retry(), retryMs);
    this.interrupts.watch(request, () => this.answer(request, -errno.EINTR));
  }

  /** Whether `owner` is in the request's way, directly or through others who wait. */
  private waitsFor(request: LockRequest, owner: bigint, seen: Set<bigint>): boolean {
    const waiters = [...this.waiting].filter(({ flock }) => !flock);
    return this.othersThan(request).some(([other, holder]) => {
      const theirs = seen.has(other) ? [] : waiters.filter((waiter) => waiter.owner === other);
      if (other !== owner && theirs.length === 0) return false;
      if (!holder.ranges().some((range) => conflict(range, request))) return false;
      seen.add(other);
      return other === owner || theirs.some((waiter) => this.waitsFor(waiter, owner, seen));
    });
  }

  private retry(node?: number): void {
    for (const request of this.waiting) {
      if (node !== undefined && request.node !== node) continue;
      const result = this.attempt(request);
      if (result !== -errno.EAGAIN) this.answer(request, result);
    }
  }

  private answer(request: LockRequest, result: number): void {
    this.reply.sendLater(request.device, request.unique, result);
    if (!this.waiting.delete(request)) return;
    this.interrupts.unwatch(request);
    if (this.waiting.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}

function flockOperation(type: number): number {
  if (type === F_UNLCK) return LOCK_UN;
  return type === F_RDLCK ? LOCK_SH : LOCK_EX;
}
