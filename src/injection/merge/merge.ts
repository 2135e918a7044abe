import { isDeepStrictEqual } from "node:util";
import type { Container, Pod } from "../../api/kubernetes.js";
import { containerLists, declaredContainers, maxAdditions, type ContainerList } from "../common/sidecar.js";
import { Unmet } from "../common/unmet.js";
import { Draft, type Path } from "./draft.js";

/** A container of the draft. Its place holds until the next container is inserted. */
export interface Placed {
  container: Container;
  list: ContainerList;
  path: Path;
}

/** The state that the templates of one request share while they are merged into a pod, one after the other. */
export class Merge extends Draft {
  readonly warnings: string[] = [];
  /** The template being merged, as messages name it. */
  subject = "";
  /** The containers that templates put in the pod, now or before, each with its template's subject. */
  readonly injected = new Map<string, string>();
  private readonly claims = new Map<string, { subject: string; value: unknown }>();
  private readonly places = new Map<string, { list: ContainerList; index: number }>();
  private placed = 0;

  /** `original` is the pod's outline. */
  constructor(readonly original: Pod) {
    super(original);
  }

  /** Turns to the template that `subject` names. */
  as(subject: string): this {
    this.subject = subject;
    return this;
  }

  override insert(path: Path, value: unknown, index?: number): void {
    if (this.patch.length >= maxAdditions) {
      throw this.conflict(`makes more than ${maxAdditions} changes, which no pod has room for`, "add less");
    }
    super.insert(path, value, index);
  }

  warn(message: string): void {
    this.warnings.push(`${this.subject} ${message}`);
  }

  conflict(problem: string, remedy: string): Unmet {
    return new Unmet("Conflict", `${this.subject} ${problem}`, remedy);
  }

  /** Two templates may set the same thing only to the same value. */
  claim(what: string, value: unknown): void {
    const earlier = this.claims.get(what);
    if (earlier && earlier.subject !== this.subject && !isDeepStrictEqual(earlier.value, value)) {
      throw this.conflict(`and ${earlier.subject} disagree on ${what}`, "ask for one of them, or make them agree");
    }
    this.claims.set(what, { subject: this.subject, value });
  }

  find(name: string): Placed | undefined {
    const place = this.placesNow().get(name);
    if (!place) return undefined;
    const { list, index } = place;
    const container = this.pod.spec?.[list]?.[index];
    return container && { container, list, path: ["spec", list, index] };
  }

  /** Containers are only ever added, so their number tells whether any has moved. */
  private placesNow(): Merge["places"] {
    const { spec } = this.pod;
    const count = (spec?.initContainers?.length ?? 0) + (spec?.containers?.length ?? 0);
    if (count !== this.placed) {
      this.placed = count;
      for (const list of containerLists)
        spec?.[list]?.forEach(({ name }, index) => this.places.set(name, { list, index }));
    }
    return this.places;
  }

  /** The container that the template names under `key`. */
  require(name: string, key: string): Placed {
    const placed = this.find(name);
    if (placed) return placed;
    const names = declaredContainers(this.original.spec).map((container) => container.name);
    throw this.conflict(`has ${key} for container ${name}, which the pod lacks`, `name one of ${names.join(", ")}`);
  }

  /** The pod's own containers, without its init containers. */
  applicationNames(): string[] {
    return (this.pod.spec?.containers ?? []).map(({ name }) => name).filter((name) => !this.injected.has(name));
  }
}
