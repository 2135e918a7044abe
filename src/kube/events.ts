import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { sleep } from "./backoff.js";
import { hasStatus } from "./errors.js";
import { paths } from "./paths.js";
import type { KubeClient } from "./client.js";

export interface ObjectReference {
  apiVersion: string;
  kind: string;
  name: string;
  /** Left out for a cluster-wide object. */
  namespace?: string;
  /** `kubectl describe` shows only the Events that have the object's. */
  uid?: string;
}

export interface Occurrence {
  object: ObjectReference;
  type: "Normal" | "Warning";
  reason: string;
  message: string;
}

interface RecorderOptions {
  /** Who reports, such as `pillion-webhook`. */
  component: string;
  /** An Event was lost: the API server refused it, or too many were waiting. */
  onError: (error: unknown) => void;
  /** The wait between two writes, in which repeats pile up into one. */
  intervalMs?: number;
}

/** An occurrence with its repeats, which share one Event. */
interface Series extends Occurrence {
  count: number;
  firstTimestamp: string;
  lastTimestamp: string;
  /** Of the Event, once it exists. */
  name?: string;
}

/** How many series are remembered, and how many may wait: a megabyte or two each, and under two minutes of writes. */
const capacity = 1000;
/** The most that the API server takes, in bytes. */
const longestMessage = 1024;

/** Writes Events in the background, one at a time. Repeats raise the count of the first. */
export class EventRecorder {
  /** In order of last use. */
  readonly #recent = new Map<string, Series>();
  readonly #waiting = new Set<Series>();
  readonly #stopping = new AbortController();
  #writing: Promise<void> | undefined;

  constructor(
    private readonly client: KubeClient,
    private readonly options: RecorderOptions,
  ) {}

  /** Returns at once, and never throws. */
  record(occurrence: Occurrence): void {
    if (this.#stopping.signal.aborted) return;
    const series = this.#count({ ...occurrence, message: shortened(occurrence.message) });
    if (this.#waiting.size >= capacity && !this.#waiting.has(series)) {
      this.options.onError(new Error(`dropped an Event (${series.reason}): ${capacity} are waiting already`));
      return;
    }
    this.#waiting.add(series);
    this.#writing ??= this.#drain();
  }

  /** Resolves when nothing is waiting. */
  async flush(): Promise<void> {
    await this.#writing;
  }

  /** Drops what is still waiting. */
  stop(): void {
    this.#waiting.clear();
    this.#stopping.abort();
  }

  #count(occurrence: Occurrence): Series {
    const { object, type, reason, message } = occurrence;
    const key = JSON.stringify([object.kind, object.namespace, object.name, object.uid, type, reason, message]);
    const now = new Date().toISOString();
    const series = this.#recent.get(key) ?? { ...occurrence, count: 0, firstTimestamp: now, lastTimestamp: now };
    series.count++;
    series.lastTimestamp = now;
    this.#recent.delete(key);
    this.#recent.set(key, series);
    const [oldest = ""] = this.#recent.keys();
    if (this.#recent.size > capacity) this.#recent.delete(oldest);
    return series;
  }

  async #drain(): Promise<void> {
    const { signal } = this.#stopping;
    // A set's iterator also visits what is added meanwhile.
    for (const series of this.#waiting) {
      this.#waiting.delete(series);
      await this.#write(series, signal).catch((error: unknown) => {
        if (!signal.aborted) this.options.onError(error);
      });
      await sleep(this.options.intervalMs ?? 100, signal);
    }
    this.#writing = undefined;
  }

  async #write(series: Series, signal: AbortSignal): Promise<void> {
    const { object, name, ...fields } = series;
    // The API server wants the Events of a cluster-wide object there.
    const namespace = object.namespace ?? "default";
    if (name) {
      try {
        const { count, lastTimestamp } = fields;
        await this.client.patch(paths.events(namespace, name), { count, lastTimestamp }, { signal });
        return;
      } catch (error) {
        // Events expire, after an hour by default.
        if (!hasStatus(error, 404)) throw error;
      }
    }
    const { component } = this.options;
    const metadata = { name: eventName(object), namespace };
    const reporter = { source: { component }, reportingComponent: component, reportingInstance: hostname() };
    const event = { apiVersion: "v1", kind: "Event", metadata, involvedObject: object, ...fields, ...reporter };
    await this.client.create(paths.events(namespace), event, { signal });
    series.name = metadata.name;
  }
}

/** The object's name may be too long to extend, or only a `generateName` that ends in a dash. */
function eventName({ name }: ObjectReference): string {
  const words = name.slice(0, 200).match(/[a-z0-9]+/g) ?? ["object"];
  return `${words.join("-")}.${randomBytes(8).toString("hex")}`;
}

function shortened(message: string): string {
  if (Buffer.byteLength(message) <= longestMessage) return message;
  // As a stream, the decoder leaves out a character that the cut has split.
  return `${new TextDecoder().decode(Buffer.from(message).subarray(0, longestMessage - 3), { stream: true })}...`;
}
