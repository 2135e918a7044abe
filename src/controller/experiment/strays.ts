// Edits that no experiment answers for: its finalizer was removed by force, or a lost call landed very late.
import type { Experiment } from "../../api/stored/experiment.js";
import type { Pod, Service } from "../../api/kubernetes.js";
import type { FaultKind } from "../../faults/common/kind.js";
import type { Holder } from "../../selection/common/target.js";
import { wholeTarget } from "./locate.js";
import { addressOf, type Address, type Ports } from "./ports.js";

/** In the queue of experiments, whose keys all have slashes. */
export const straysKey = "strays";

/** After an ordinary recovery, this is time enough for the watches to show that nothing is left. */
const graceMs = 1000;
const retryMs = 10_000;

/** Anyone who may edit an object can write an id on it, so only a well-formed one becomes part of a URL. */
const idPattern = /^(?<key>\w+(?:\/[a-z0-9][a-z0-9.-]*){2})\/(?<uid>[^/]+)$/;

interface Mark {
  id: string;
  /** Of the experiment. */
  key: string;
  uid: string;
}

export class Strays {
  /** By `type/namespace/name`: the objects that bear any fault's id. */
  readonly #marked = new Map<string, { object: Holder; marks: Mark[] }>();
  /** The keys of their experiments, as of the last sweep. */
  #keys = new Set<string>();
  readonly #underWay = new Set<string>();
  #isStopped = false;

  constructor(private readonly ports: Ports) {}

  podChanged({ metadata: { namespace = "", name = "" } = {} }: Pod): void {
    const kinds = this.ports.kinds.filter(({ actsOnServices }) => !actsOnServices);
    this.#note(`pod/${namespace}/${name}`, this.ports.view.pod(namespace, name), kinds);
  }

  serviceChanged({ metadata: { namespace = "", name = "" } = {} }: Service): void {
    const kinds = this.ports.kinds.filter(({ actsOnServices }) => actsOnServices);
    this.#note(`service/${namespace}/${name}`, this.ports.view.service(namespace, name), kinds);
  }

  experimentChanged(key: string): void {
    if (this.#keys.has(key)) this.ports.wake(straysKey, graceMs);
  }

  sweep(): void {
    const groups = new Map<string, { mark: Mark; objects: Holder[] }>();
    for (const { object, marks } of this.#marked.values()) {
      for (const mark of marks) {
        const group = groups.get(mark.id) ?? { mark, objects: [] };
        group.objects.push(object);
        groups.set(mark.id, group);
      }
    }
    this.#keys = new Set(Array.from(groups.values(), ({ mark }) => mark.key));
    for (const { mark, objects } of groups.values()) {
      const address = addressOf(mark.key, this.ports.kinds);
      const suspects = address ? unclaimed(objects, mark, this.ports.store.cached(address)) : [];
      if (!address || suspects.length === 0) continue;
      // The sweep that finds nothing is the last.
      this.ports.wake(straysKey, retryMs);
      if (!this.#underWay.has(mark.id)) void this.#undo(suspects, mark, address);
    }
  }

  stop(): void {
    this.#isStopped = true;
  }

  #note(name: string, object: Holder | undefined, kinds: FaultKind[]): void {
    const marks = object ? kinds.flatMap((kind) => marksOn(object, kind)) : [];
    if (object && marks.length > 0) {
      this.#marked.set(name, { object, marks });
      this.ports.wake(straysKey, graceMs);
    } else {
      this.#marked.delete(name);
    }
  }

  /** A claim is saved before its edit is made, so the API server, unlike the watch, cannot be behind the object. */
  async #undo(suspects: Holder[], mark: Mark, address: Address): Promise<void> {
    const { store, tools } = this.ports;
    const onError = (error: unknown): void => this.ports.onError(error, mark.key);
    this.#underWay.add(mark.id);
    try {
      for (const object of unclaimed(suspects, mark, await store.read(address))) {
        if (this.#isStopped) break;
        await address.kind.recover?.({ id: mark.id }, wholeTarget(address.kind, object), tools).catch(onError);
      }
    } catch (error) {
      onError(error);
    }
    this.#underWay.delete(mark.id);
  }
}

/** An id of another kind's would hand that kind an object of a type that it does not know. */
function marksOn(object: Holder, kind: FaultKind): Mark[] {
  return (kind.idsOn?.(object) ?? []).filter((id) => id.startsWith(`${kind.kind}/`)).flatMap(parseMark);
}

function parseMark(id: string): Mark[] {
  const { key, uid } = idPattern.exec(id)?.groups ?? {};
  return key && uid ? [{ id, key, uid }] : [];
}

function unclaimed(objects: Holder[], { uid }: Mark, experiment: Experiment | undefined): Holder[] {
  if (experiment?.metadata?.uid !== uid || experiment.status?.state === "Finished") return objects;
  const records = experiment.status?.experiment?.containerRecords ?? [];
  const claimed = new Set(records.flatMap(({ uid, phase, pending }) => (phase === "Injected" || pending ? uid : [])));
  return objects.filter(({ metadata }) => !claimed.has(metadata?.uid ?? ""));
}
