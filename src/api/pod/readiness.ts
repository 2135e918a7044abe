import type { Pod } from "../kubernetes.js";

/** A Service would send it traffic. */
export function isReady({ metadata, status }: Pod): boolean {
  const isTrue = status?.conditions?.some(({ type, status }) => type === "Ready" && status === "True") ?? false;
  return isTrue && !metadata?.deletionTimestamp;
}
