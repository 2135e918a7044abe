import type { Pod, Service } from "../../api/kubernetes.js";
import { ExperimentRun } from "./run.js";
import { addressOf, type Address, type Ports } from "./ports.js";
import { Strays, straysKey } from "./strays.js";

/** The lifecycle of all experiments, for one term of leadership. It starts from the objects alone. */
export class Reconciler {
  /** A name has several while a deleted namesake is still being recovered. */
  readonly #runs = new Map<string, ExperimentRun[]>();
  readonly #strays: Strays;
  #isStopped = false;

  constructor(private readonly ports: Ports) {
    this.#strays = new Strays(ports);
  }

  /** For a key that `wake` named, or that of an experiment that has come, changed or gone. It waits for nothing. */
  reconcile(key: string): void {
    if (this.#isStopped) return;
    if (key === straysKey) this.#strays.sweep();
    const address = addressOf(key, this.ports.kinds);
    if (!address) return;
    this.#strays.experimentChanged(key);
    const dueAt = Math.min(...this.#runsOf(key, address).map((run) => run.pass()));
    if (dueAt < Infinity) this.ports.wake(key, Math.max(0, dueAt - this.ports.clock.now()));
  }

  /** For each pod at the start, and each that has come, changed or gone, once the view shows it. */
  podChanged(pod: Pod): void {
    this.#strays.podChanged(pod);
    for (const run of this.#all()) run.notice(pod.metadata?.namespace);
  }

  /** Likewise. */
  serviceChanged(service: Service): void {
    this.#strays.serviceChanged(service);
    for (const run of this.#all()) run.notice(service.metadata?.namespace);
  }

  /** A namespace, a node or a Selector has changed. */
  viewChanged(): void {
    for (const run of this.#all()) run.notice();
  }

  /** No effect starts after this. Faults stay on, for the next leader. */
  stop(): void {
    this.#isStopped = true;
    this.#strays.stop();
    for (const run of this.#all()) run.stop();
  }

  /** Stops, and saves what the next leader could not learn otherwise. It lasts as long as the slowest call. */
  async drain(): Promise<void> {
    this.stop();
    await Promise.all(this.#all().map((run) => run.drain()));
  }

  #all(): ExperimentRun[] {
    return [...this.#runs.values()].flat();
  }

  #runsOf(key: string, address: Address): ExperimentRun[] {
    const cached = this.ports.store.cached(address);
    const isCached = ({ stored }: ExperimentRun): boolean => stored.object.metadata?.uid === cached?.metadata?.uid;
    const runs = (this.#runs.get(key) ?? []).flatMap((run) => {
      run.stored.observe(cached);
      if (run.stored.isOverruled) return new ExperimentRun(run.stored.object, address, this.ports);
      // One that we know to be gone stays until the watch knows it too, or it would be taken for new.
      return run.isDone && !isCached(run) ? [] : run;
    });
    for (const { stored } of runs) stored.observe(cached);
    if (cached && !runs.some(isCached)) runs.push(new ExperimentRun(cached, address, this.ports));
    if (runs.length > 0) this.#runs.set(key, runs);
    else this.#runs.delete(key);
    return runs;
  }
}
