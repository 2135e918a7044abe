import { performance } from "node:perf_hooks";
import { Connection, StatusError, type Dial } from "./connection.js";

export interface ConnectionLimits {
  connectMs: number;
  /** An unused connection is closed after this long. */
  idleMs: number;
  /** The most that stay open between calls. Those in use count too, since each takes about 100 kB. */
  maxKept: number;
}

interface Entry {
  connection: Connection;
  users: number;
  idleTimer?: NodeJS.Timeout;
}

/** More handshakes at once would only share the one thread, until all of them timed out together. */
const maxOpening = 64;
/**
 * One that outlasts this much idle time is waiting for its agent, and gives up its place, so that hung agents hold up no
 * others. Busy time does not count: it is then waiting for us, and more handshakes would make that worse.
 */
const openingMs = 50;

/** Connections to agents, some of which are kept for the next call. */
export class Connections {
  private readonly kept = new Map<string, Entry>();
  private readonly open = new Set<Connection>();
  private readonly waiting: (() => void)[] = [];
  private opening = 0;
  private isClosed = false;

  constructor(private readonly limits: ConnectionLimits) {}

  has(key: string): boolean {
    return this.kept.get(key)?.connection.isUsable ?? false;
  }

  /** Lends the connection kept under `key`, or a new one, which may not have `opened` yet. */
  async use<T>(key: string, dial: Dial, work: (connection: Connection) => Promise<T>): Promise<T> {
    const entry = this.has(key) ? this.lend(this.kept.get(key) as Entry) : await this.connect(key, dial);
    try {
      return await work(entry.connection);
    } catch (error) {
      // Its other end may be gone without a word.
      if (!(error instanceof StatusError)) this.unkeep(key, entry);
      throw error;
    } finally {
      entry.users--;
      this.rest(key, entry);
    }
  }

  /** The next `use` of this key makes a new connection. */
  retire(key: string): void {
    const entry = this.kept.get(key);
    this.kept.delete(key);
    if (entry) this.rest(key, entry);
  }

  close(): void {
    this.isClosed = true;
    for (const connection of this.open) connection.close();
  }

  private async connect(key: string, dial: Dial): Promise<Entry> {
    const leave = await this.takePlace();
    if (this.open.size >= this.limits.maxKept) this.closeNewestIdle();
    const connection = new Connection(dial, this.limits.connectMs, () => {
      clearTimeout(entry.idleTimer);
      this.open.delete(connection);
      this.unkeep(key, entry);
    });
    const entry: Entry = { connection, users: 0 };
    connection.opened.then(leave, leave);
    this.open.add(connection);
    if (this.isClosed) connection.close();
    if (!this.has(key) && this.kept.size < this.limits.maxKept) this.kept.set(key, entry);
    return this.lend(entry);
  }

  /** With no `await` before it, in which a new connection would look idle and be closed. */
  private lend(entry: Entry): Entry {
    entry.users++;
    clearTimeout(entry.idleTimer);
    return entry;
  }

  /** Agents are called in rounds, so dropping the least recently used would always drop the one that is due next. */
  private closeNewestIdle(): void {
    const [key, entry] = [...this.kept].findLast(([, { users }]) => users === 0) ?? [];
    if (key === undefined || !entry) return;
    this.open.delete(entry.connection);
    this.retire(key);
  }

  private unkeep(key: string, entry: Entry): void {
    if (this.kept.get(key) === entry) this.kept.delete(key);
  }

  private rest(key: string, entry: Entry): void {
    if (entry.users > 0) return;
    const close = (): void => entry.connection.close();
    if (this.kept.get(key) === entry) entry.idleTimer = setTimeout(close, this.limits.idleMs).unref();
    else close();
  }

  /** Waits for a place among those that are opening, and gives the way to leave it. */
  private async takePlace(): Promise<() => void> {
    if (this.opening < maxOpening) this.opening++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    const idleBefore = idleMs();
    const timer = setInterval(() => idleMs() - idleBefore >= openingMs && leave(), openingMs / 2);
    let hasLeft = false;
    const leave = (): void => {
      if (hasLeft) return;
      hasLeft = true;
      clearInterval(timer);
      const next = this.waiting.shift();
      if (next) next();
      else this.opening--;
    };
    return leave;
  }
}

/** How long this thread has had nothing to do, since it started. */
function idleMs(): number {
  return performance.eventLoopUtilization().idle;
}
