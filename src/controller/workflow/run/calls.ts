import { delayAfter } from "../../../kube/backoff.js";
import { hasStatus } from "../../../kube/errors.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { awaitsNews } from "../../common/stale.js";
import type { Ports } from "./ports.js";

interface Failing {
  count: number;
  retryAt: number;
  /** Of the object that lost a conflict. A newer one is worth a try at once. */
  staleVersion?: string;
}

/** The calls of one run, in the background and one at a time for each object, so that a slow one delays no abort. */
export class Calls {
  readonly #running = new Map<string, Promise<void>>();
  readonly #failing = new Map<string, Failing>();
  #wakeAt = Infinity;

  constructor(
    private readonly run: string,
    private readonly ports: Pick<Ports, "clock" | "wake" | "onError">,
  ) {}

  /** Does nothing while the last call for this object runs, or has just failed. Its end asks for a pass. */
  start(object: KubeObject, call: () => Promise<unknown>): void {
    const { clock } = this.ports;
    const [key, version] = [callKeyOf(object), object.metadata?.resourceVersion];
    if (this.#running.has(key)) return;
    const { count = 0, retryAt = 0, staleVersion = version } = this.#failing.get(key) ?? {};
    if (clock.timeOfDay() < retryAt && staleVersion === version) {
      this.#wakeAt = Math.min(this.#wakeAt, retryAt);
      return;
    }
    const failed = (error: unknown): void => {
      const isStale = hasStatus(error, 404, 409);
      if (!awaitsNews(error, count + 1)) this.ports.onError(error, object);
      const retryAt = clock.timeOfDay() + delayAfter(count + 1, error);
      this.#failing.set(key, { count: count + 1, retryAt, staleVersion: isStale ? version : undefined });
    };
    const running = call().then(() => void this.#failing.delete(key), failed);
    this.#running.set(
      key,
      running.finally(() => {
        this.#running.delete(key);
        this.ports.wake(this.run);
      }),
    );
  }

  get count(): number {
    return this.#running.size;
  }

  failuresOf(object: KubeObject): number {
    return this.#failing.get(callKeyOf(object))?.count ?? 0;
  }

  /** When the first call that was put off since the last asking is due. */
  takeWakeAt(): number {
    const wakeAt = this.#wakeAt;
    this.#wakeAt = Infinity;
    return wakeAt;
  }

  async settled(): Promise<void> {
    await Promise.all(this.#running.values());
  }
}

function callKeyOf({ kind = "", metadata }: KubeObject): string {
  return `${kind}/${metadata?.name ?? ""}`;
}
