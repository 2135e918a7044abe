import type { Occurrence } from "../../kube/events.js";

/** One Event of an object's story. */
export type Line = Omit<Occurrence, "object">;

export const normal = (reason: string, message: string): Line => ({ type: "Normal", reason, message });
export const warning = (reason = "", message = ""): Line => ({ type: "Warning", reason, message });
