import { createHash } from "node:crypto";

/** Pods store these, so the method is part of the stored format. */
export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}
