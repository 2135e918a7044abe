import type { Ticket } from "./messages.js";

/** Far longer than a request takes to get from a worker to the main thread. */
const rememberMs = 10_000;

/** Tells a waiting request that its caller got a signal. The news may come first, by way of another worker. */
export class Interrupts {
  private readonly watchers = new Map<string, () => void>();
  private readonly recent = new Set<string>();

  watch(ticket: Ticket, interrupted: () => void): void {
    if (this.recent.has(keyOf(ticket))) interrupted();
    else this.watchers.set(keyOf(ticket), interrupted);
  }

  unwatch(ticket: Ticket): void {
    this.watchers.delete(keyOf(ticket));
  }

  deliver(ticket: Ticket): void {
    const key = keyOf(ticket);
    // Kept even if it finds its request, which may go on from a delay to wait for a lock.
    this.recent.add(key);
    setTimeout(() => this.recent.delete(key), rememberMs).unref();
    this.watchers.get(key)?.();
  }
}

function keyOf({ device, unique }: Ticket): string {
  return `${device}:${unique}`;
}
