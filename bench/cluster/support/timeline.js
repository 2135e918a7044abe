// When things happen, by the monotonic clock that all processes of the node share.
import { EventEmitter, on } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { paths } from "../../../dist/kube/paths.js";
import { watch } from "../../../dist/kube/watch.js";
import { client } from "./install.js";

export const nowMs = () => Number(process.hrtime.bigint()) / 1e6;

export class Timeline {
  #events = new EventEmitter();

  add(event) {
    this.#events.emit("event", { at: nowMs(), ...event });
  }

  /** The first event from now on that fits, with its time in `at`. Ask before causing it. */
  async next(fits, patienceMs = 120_000) {
    try {
      for await (const [event] of on(this.#events, "event", { signal: AbortSignal.timeout(patienceMs) })) {
        if (fits(event)) return event;
      }
    } catch (error) {
      throw new Error(`waited in vain for ${fits}`, { cause: error });
    }
  }
}

/** What a watch of this collection delivers: objects, and `{ isGone }` for a deletion. */
export async function timelineOf(path) {
  const timeline = new Timeline();
  await watch(client, {
    path,
    put: (object) => timeline.add(object),
    remove: (_, name) => timeline.add({ metadata: { name }, isGone: true }),
    onError: (error) => console.error(error.message),
  }).synced;
  return timeline;
}

/** Lets the work that the last round caused die down. */
export const settle = () => sleep(200);

/** The baseline: gives a function that times one ConfigMap from before its POST to its arrival on a watch. */
export async function configMapTimer(namespace) {
  const path = paths.configMaps(namespace);
  const configMaps = await timelineOf(path);
  let serial = 0;
  return async () => {
    const name = `baseline-${serial++}`;
    await settle();
    const seen = configMaps.next(({ metadata }) => metadata.name === name);
    const start = nowMs();
    await client.create(path, { metadata: { name }, data: { key: "value" } });
    return (await seen).at - start;
  };
}
