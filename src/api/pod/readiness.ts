import type { Pod } from "../kubernetes.js";

/** A Service would send it traffic. */
export function isReady({ metadata, status }: Pod): boolean {
  const isTrue = status?.conditions?.some(({ type, status }) => type === "Ready" && status === "True") ?? false;
  return isTrue && !metadata?.deletionTimestamp;
}

/** Its phase is one that it never leaves. */
export function isFinished({ status }: Pod): boolean {
  return status?.phase === "Succeeded" || status?.phase === "Failed";
}
