import type { KubeObject } from "../../../api/kubernetes.js";
import { workflowUidOf } from "../plan/marks.js";
import { Family } from "./family.js";
import type { Ports } from "./ports.js";

/** Sorts the objects that watches tell of by their run. */
export class Families {
  readonly #families = new Map<string, Family>();
  #isDraining = false;

  constructor(private readonly ports: Ports) {}

  changed(now: KubeObject | undefined, before?: KubeObject): void {
    if (before) this.#note(before, undefined);
    if (now) this.#note(now, now);
  }

  /** Returns after how many milliseconds to come again. */
  pass(key: string): number | undefined {
    const family = this.#families.get(key);
    const wakeAt = family?.advance(this.#isDraining) ?? Infinity;
    if (family?.isEmpty) this.#families.delete(key);
    return wakeAt < Infinity ? Math.max(0, wakeAt - this.ports.clock.timeOfDay()) : undefined;
  }

  /** Starts nothing more, and saves what has been done. */
  async drain(): Promise<void> {
    this.#isDraining = true;
    const draining = [...this.#families.values()].map(async (family) => {
      await family.settled();
      family.advance(true);
      await family.settled();
    });
    await Promise.all(draining);
  }

  #note(object: KubeObject, present: KubeObject | undefined): void {
    const { name = "", namespace = "", uid: own } = object.metadata ?? {};
    const isWorkflow = object.kind === "Workflow";
    const run = isWorkflow ? own : workflowUidOf(object);
    if (run === undefined) return;
    // With the namespace in the key, no label in another one can speak for a run.
    const key = `${namespace}/${run}`;
    const family = this.#families.get(key) ?? new Family(key, this.ports);
    this.#families.set(key, family);
    if (isWorkflow) family.workflow = present;
    else family.setChild(name, present);
    this.ports.wake(key);
  }
}
