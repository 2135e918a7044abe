// An API server in memory, and a controller that can die between any two effects.
import { isDeepStrictEqual } from "node:util";
import { Households } from "../../../../../src/controller/workflow/run/households.js";
import { ApiError, UnreachableError } from "../../../../../src/kube/errors.js";
import { epoch } from "../../../experiment/support/time.js";
import { conclude, isOn, isRefused, nextStatus } from "./children.js";
import { workflowOf } from "./templates.js";

const tickMs = 250;
const settle = () => new Promise(process.nextTick);

export class World {
  now = epoch;
  objects = new Map();
  /** Every write that took effect, as `verb kind name`. */
  writes = [];
  events = [];
  /** The last that was stored, which outlasts the workflow. */
  status;
  /** Gives what befalls a call: nothing, `unsent`, `unanswered`, `dies before`, `dies after`, or an error. */
  mishap: (verb: string) => string | Error | undefined = () => undefined;
  onWrite = () => {};
  logError: Error | undefined;
  #version = 0;
  #leader;

  constructor(templates, fields = {}) {
    this.put({ ...workflowOf(templates), ...fields });
  }

  get workflow() {
    return this.objects.get("day");
  }

  get children() {
    return [...this.objects.values()].filter(({ kind }) => kind !== "Workflow");
  }

  put(object) {
    const { name, deletionTimestamp, finalizers = [] } = object.metadata;
    if (object.kind === "Workflow") this.status = object.status;
    if (deletionTimestamp && finalizers.length === 0) this.objects.delete(name);
    else this.objects.set(name, { ...object, metadata: { ...object.metadata, resourceVersion: `${++this.#version}` } });
    this.#leader?.stale.add(name);
  }

  edit(name, metadata) {
    const object = this.objects.get(name);
    if (object) this.put({ ...object, metadata: { ...object.metadata, ...metadata } });
  }

  delete(name) {
    this.edit(name, { deletionTimestamp: new Date(this.now).toISOString() });
  }

  crash() {
    this.#leader = undefined;
  }

  drain() {
    return this.#leader.households.drain();
  }

  async until(isDone, seconds = 600) {
    for (const end = this.now + seconds * 1000; !isDone(); await this.tick()) {
      if (this.now > end) throw new Error(`it does not end: ${JSON.stringify(this.status)}`);
    }
  }

  /** Until the run is final and nothing is held any more. */
  async finish(seconds = 600) {
    const isFree = ({ metadata }) => !metadata.finalizers?.length;
    await this.until(() => this.status?.state === "Finished" && [...this.objects.values()].every(isFree), seconds);
    return this.status;
  }

  async tick() {
    this.now += tickMs;
    const isAnyFaultOn = this.children.some(isOn);
    for (const child of this.children) {
      const status = nextStatus(child, this.now, isAnyFaultOn);
      const finalizers = child.metadata.finalizers.filter(
        (name) => status.state !== "Finished" || !name.endsWith("recover"),
      );
      if (status === child.status || isDeepStrictEqual(status, child.status)) continue;
      this.put({ ...child, status, metadata: { ...child.metadata, finalizers } });
    }
    const leader = (this.#leader ??= this.#elect());
    // The watch tells of others' writes, and of those whose answer was lost, once a tick.
    for (const name of leader.stale) leader.see(name);
    if (this.now >= leader.alarm) leader.isDue = true;
    for (let passes = 0; leader === this.#leader && leader.isDue; await settle()) {
      if (passes++ > 1000) throw new Error("the controller spins");
      leader.isDue = false;
      leader.alarm = this.now + (leader.households.pass("shop/uid-day") ?? Infinity);
    }
  }

  #elect() {
    const cache = new Map();
    const leader = { stale: new Set(this.objects.keys()), isDue: true, alarm: Infinity };
    leader.see = (name) => {
      const [before, now] = [cache.get(name), this.objects.get(name)];
      cache.set(name, now);
      leader.stale.delete(name);
      leader.households.changed(now, before);
    };
    const call = (verb, effect) => async (object, value) => {
      const mishap = leader === this.#leader ? this.mishap(verb) : "unsent";
      if (mishap instanceof Error) throw mishap;
      if (mishap?.startsWith("dies")) this.crash();
      if (mishap !== "unsent" && mishap !== "dies before") {
        effect(object, value);
        this.writes.push(`${verb} ${object.kind} ${object.metadata.name}`);
        this.onWrite();
      }
      if (mishap) throw new UnreachableError("no answer");
      leader.see(object.metadata.name);
    };
    const store = Object.fromEntries(Object.entries(this.#api).map(([verb, effect]) => [verb, call(verb, effect)]));
    leader.households = new Households({
      store,
      conclude: async (...asked) => {
        if (this.logError) throw this.logError;
        return conclude(...asked);
      },
      isOptedIn: () => true,
      clock: { timeOfDay: () => this.now },
      maxDurationMs: 86_400_000,
      events: { record: ({ reason }) => this.events.push(reason) },
      onFinished: () => {},
      wake: () => (leader.isDue = true),
      onError: () => {},
    });
    return leader;
  }

  #stored({ metadata }, mustBeNewest = false) {
    const stored = this.objects.get(metadata.name);
    if (!stored) throw new ApiError(404, "not found");
    if (mustBeNewest && stored.metadata.resourceVersion !== metadata.resourceVersion) throw new ApiError(409, "stale");
    return stored;
  }

  #api = {
    create: (object) => {
      if (isRefused(object)) throw new ApiError(422, "admission said no");
      if (this.objects.has(object.metadata.name)) throw new ApiError(409, "exists");
      this.put({ ...object, metadata: { ...object.metadata, creationTimestamp: new Date(this.now).toISOString() } });
    },
    annotate: (object, change) => {
      const all = Object.entries({ ...this.#stored(object).metadata.annotations, ...change });
      this.edit(object.metadata.name, { annotations: Object.fromEntries(all.filter(([, value]) => value !== null)) });
    },
    delete: (object) => this.delete(this.#stored(object).metadata.name),
    setStatus: (object, status) => this.put({ ...this.#stored(object, true), status }),
    setFinalizers: (object, finalizers) => this.edit(this.#stored(object, true).metadata.name, { finalizers }),
  };
}
