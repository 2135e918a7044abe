import type { STATUS_CODES } from "node:http";
import { createRequire } from "node:module";

// To import node:http as an ES module would load its WebSocket client too, which takes megabytes.
const http = createRequire(import.meta.url)("node:http") as { STATUS_CODES: typeof STATUS_CODES };

/** Empty for an invented status. */
export function reasonOf(status: number): string {
  return http.STATUS_CODES[status] ?? "";
}
