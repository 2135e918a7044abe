// What the statuses of our kinds have in common.
import type { Condition } from "../../api/stored/experiment.js";

export function condition(type: string, holds: boolean): Condition {
  return { type, status: holds ? "True" : "False" };
}

export function isTrue(status: { conditions?: Condition[] } | undefined, type: string): boolean {
  return status?.conditions?.some((each) => each.type === type && each.status === "True") ?? false;
}

/** Without its undefined fields, as the API server will return it. */
export function asStored<T extends object>(status: T): T {
  return JSON.parse(JSON.stringify(status)) as T;
}
