import jsonPatch, { type Operation } from "fast-json-patch";
import { own } from "../../api/json.js";
import type { Pod } from "../../api/kubernetes.js";

export type Path = (string | number)[];
type Holder = Record<string | number, unknown>;

/**
 * A pod being changed, and the patch that makes those changes. Only the objects on a changed path are copied, so the
 * original stays as it was and the cost does not grow with the rest of the pod.
 */
export class Draft {
  readonly patch: Operation[] = [];
  readonly pod: Pod;
  private readonly copies = new Set<unknown>();

  constructor(original: Pod) {
    this.pod = { ...original };
  }

  /** Adds or replaces a value, and makes any map above it that is missing. */
  set(path: Path, value: unknown): void {
    const above = path.slice(0, -1);
    const key = path.at(-1) ?? "";
    const holder = this.reach(above);
    if (!holder) return this.set(above, { [key]: value });
    this.patch.push({ op: own(holder, String(key)) === undefined ? "add" : "replace", path: pointer(path), value });
    holder[key] = value;
  }

  /** Adds an item to a list, at its end if no index is given, and makes the list if it is missing. */
  insert(path: Path, value: unknown, index?: number): void {
    const list = this.reach(path) as unknown[] | undefined;
    if (!list) return this.set(path, [value]);
    const at = index ?? list.length;
    this.patch.push({ op: "add", path: `${pointer(path)}/${at === list.length ? "-" : at}`, value });
    list.splice(at, 0, value);
  }

  remove(path: Path): void {
    const holder = this.reach(path.slice(0, -1));
    const key = path.at(-1) ?? "";
    if (!holder || !Object.hasOwn(holder, key)) return;
    this.patch.push({ op: "remove", path: pointer(path) });
    Reflect.deleteProperty(holder, key);
  }

  private reach(path: Path): Holder | undefined {
    let holder = this.pod as Holder;
    for (const key of path) {
      let child = holder[key];
      if (child === undefined || child === null) return undefined;
      if (!this.copies.has(child)) {
        child = Array.isArray(child) ? child.slice() : { ...child };
        this.copies.add((holder[key] = child));
      }
      holder = child as Holder;
    }
    return holder;
  }
}

function pointer(path: Path): string {
  let text = "";
  for (const key of path) text += `/${typeof key === "string" ? jsonPatch.escapePathComponent(key) : key}`;
  return text;
}
