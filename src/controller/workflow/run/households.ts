import type { KubeObject } from "../../../api/kubernetes.js";
import { workflowUidOf } from "../plan/marks.js";
import { Household } from "./household.js";
import type { Ports } from "./ports.js";

/** Sorts the objects that watches tell of by their run. */
export class Households {
  readonly #households = new Map<string, Household>();
  #isDraining = false;

  constructor(private readonly ports: Ports) {}

  changed(now: KubeObject | undefined, before?: KubeObject): void {
    if (before) this.#note(before, undefined);
    if (now) this.#note(now, now);
  }

  /** Returns after how many milliseconds to come again. */
  pass(key: string): number | undefined {
    const household = this.#households.get(key);
    const wakeAt = household?.advance(this.#isDraining) ?? Infinity;
    if (household?.isEmpty) this.#households.delete(key);
    return wakeAt < Infinity ? Math.max(0, wakeAt - this.ports.clock.timeOfDay()) : undefined;
  }

  /** Starts nothing more, and saves what has been done. */
  async drain(): Promise<void> {
    this.#isDraining = true;
    const draining = [...this.#households.values()].map(async (household) => {
      await household.settled();
      household.advance(true);
      await household.settled();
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
    const household = this.#households.get(key) ?? new Household(key, this.ports);
    this.#households.set(key, household);
    if (isWorkflow) household.workflow = present;
    else household.setChild(name, present);
    this.ports.wake(key);
  }
}
