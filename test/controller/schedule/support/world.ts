// The Schedule reconciler on a passed-in clock, with an API server, a cache and runs that are kept in memory.
import { parseDuration } from "../../../../src/api/duration.js";
import { placeOf } from "../../../../src/controller/common/place.js";
import { Reconciler } from "../../../../src/controller/schedule/reconciler.js";
import { ApiError } from "../../../../src/kube/errors.js";
import { chaosObject, pause } from "../../../support/chaos-objects.js";

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Stored = any;

export const at = (time: string) => Date.parse(`2027-01-04T${time}Z`);
export const tickOf = (run: Stored): string => run.metadata.annotations["pillion.dev/tick"];

export function delay(duration?: string) {
  const selector = { namespaces: ["shop"], labelSelectors: { app: "cart" } };
  const networkChaos = { action: "delay", mode: "one", selector, delay: { latency: "10ms" }, duration };
  return { type: "NetworkChaos", networkChaos };
}

const place = { kind: "Schedule", namespace: "shop", name: "drill" };

export class World {
  readonly stored = new Map<string, Stored>();
  cached = new Map<string, Stored>();
  /** Every run that was ever made, and every one that the controller deleted. */
  readonly made: Stored[] = [];
  readonly pruned: Stored[] = [];
  readonly events: string[] = [];
  readonly calls: string[] = [];
  /** Wraps each call to the API server. */
  intercept = (_: string, call: () => Stored): Stored => call();
  /** How long a run takes to recover once it is ended. */
  recoveryMs = 0;
  #version = 0;
  #wakeAt = 0;
  #reconciler = this.#lead();

  constructor(
    spec: object,
    public now = at("12:00:00"),
    annotations = {},
  ) {
    this.add(chaosObject("Schedule", spec, { name: place.name, namespace: place.namespace, annotations }));
  }

  get schedule() {
    return this.stored.get(place.name);
  }

  get status() {
    return this.schedule.status;
  }

  get runs() {
    return [...this.stored.values()].filter(({ kind }) => kind !== "Schedule");
  }

  get live() {
    return this.runs.filter(({ status }) => status?.state !== "Finished");
  }

  /** The times of day at which runs were made. */
  get starts() {
    return this.made.map(({ metadata }) => metadata.creationTimestamp.slice(11, 19));
  }

  add(object: Stored) {
    if (this.stored.has(object.metadata.name)) throw new ApiError(409, "it exists");
    const metadata = {
      ...object.metadata,
      uid: `uid-${this.#version}`,
      creationTimestamp: new Date(this.now).toISOString(),
    };
    return this.#put({ ...object, metadata });
  }

  edit(name: string, change: (object: Stored) => unknown) {
    const object = JSON.parse(JSON.stringify(this.stored.get(name) ?? null));
    if (!object) throw new ApiError(404, "it is gone");
    change(object);
    return this.#put(object);
  }

  annotate(name: string, annotations: object) {
    return this.edit(name, ({ metadata }) => {
      const merged = Object.entries({ ...metadata.annotations, ...annotations });
      metadata.annotations = Object.fromEntries(merged.filter(([, value]) => value !== null));
    });
  }

  pause(isOn = true) {
    this.annotate(place.name, { [pause]: isOn ? "true" : null });
  }

  delete(name: string) {
    this.edit(name, ({ metadata }) => (metadata.deletionTimestamp ??= new Date(this.now).toISOString()));
  }

  /** Another replica takes over, with nothing but what is stored. */
  failOver() {
    this.#reconciler = this.#lead();
    this.watch();
  }

  /** The cache catches up, on one kind or on all. */
  watch(only?: string) {
    const fits = ([, { kind }]: [string, Stored]) => !only || kind === only;
    this.cached = new Map([...[...this.cached].filter((entry) => !fits(entry)), ...[...this.stored].filter(fits)]);
  }

  async pass() {
    this.#wakeAt = this.now;
    this.#wakeAt += (await this.#reconciler.reconcile(place)) ?? Infinity;
  }

  /** Time goes by. As in the controller, a pass comes only when one was asked for or something has changed. */
  async runUntil(time: string | number) {
    const end = typeof time === "string" ? at(time) : time;
    for (;;) {
      this.finishRuns();
      const seen = this.#version;
      this.watch();
      await this.pass();
      if (seen !== this.#version) continue;
      if (this.now >= end) return;
      this.now = Math.min(end, this.#wakeAt, ...this.live.map((run) => this.#endOf(run)));
    }
  }

  finishRuns() {
    for (const { metadata } of this.live.filter((run) => this.#endOf(run) <= this.now)) {
      this.edit(metadata.name, (run) => (run.status = { ...run.status, state: "Finished" }));
    }
  }

  readonly #endedAt = new Map<string, number>();

  #endOf({ metadata: { name, creationTimestamp, annotations }, spec }: Stored) {
    if (annotations?.["pillion.dev/end"] && !this.#endedAt.has(name)) this.#endedAt.set(name, this.now);
    const own = Date.parse(creationTimestamp) + (spec.duration ? parseDuration(spec.duration) : Infinity);
    return Math.min(own, (this.#endedAt.get(name) ?? Infinity) + this.recoveryMs);
  }

  #put(object: Stored) {
    const { name, deletionTimestamp, finalizers = [] } = object.metadata;
    object.metadata.resourceVersion = String(++this.#version);
    if (deletionTimestamp && finalizers.length === 0) this.stored.delete(name);
    else this.stored.set(name, JSON.parse(JSON.stringify(object)));
    return this.stored.get(name) ?? object;
  }

  #lead() {
    const call = async (verb: string, effect: () => Stored) => {
      this.calls.push(verb);
      return this.intercept(verb, effect);
    };
    const write = async (verb: string, effect: () => Stored) => {
      const object = await call(verb, effect);
      this.cached.set(object.metadata.name, object);
      return object;
    };
    const replace = (verb: string, { metadata }: Stored, change: (object: Stored) => unknown) =>
      write(verb, () =>
        this.edit(metadata.name, (object) => {
          if (object.metadata.resourceVersion !== metadata.resourceVersion) throw new ApiError(409, "it has changed");
          change(object);
        }),
      );
    const objects = {
      get: ({ name }) => this.cached.get(name),
      childrenOf: ({ metadata: { uid } }: Stored) =>
        [...this.cached.values()].filter(({ metadata }) => metadata.ownerReferences?.[0].uid === uid),
      read: ({ name }) => call("read", () => this.stored.get(name)),
      create: (run) => write("create", () => this.made[this.made.push(this.add(run)) - 1]),
      setStatus: (object, status) => replace("setStatus", object, (stored) => (stored.status = status)),
      setFinalizers: (object, names) =>
        replace("setFinalizers", object, ({ metadata }) => (metadata.finalizers = names)),
      annotate: (run, annotations) => write("annotate", () => this.annotate(placeOf(run).name, annotations)),
      delete: (run) =>
        call("delete", () => {
          const stored = this.stored.get(placeOf(run).name);
          this.delete(placeOf(run).name);
          this.pruned.push(stored);
        }),
    };
    const events = { record: ({ type, reason, message }) => this.events.push(`${type} ${reason}: ${message}`) };
    return new Reconciler({ objects, events, now: () => this.now, maxDurationMs: 3_600_000 });
  }
}
