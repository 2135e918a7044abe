import type { RequestReason } from "../../api/stored/status-check.js";

/** Why a request is no success. The message is ours alone: it holds no text that a server sent. */
export interface Failure {
  reason: RequestReason;
  message: string;
}

export class RequestError extends Error implements Failure {
  constructor(
    readonly reason: RequestReason,
    message: string,
  ) {
    super(message);
  }
}

/** Only the code, since Node's message may quote the server, as with the names in its certificate. */
export function codeOf(error: unknown): string {
  const { code } = error as { code?: unknown };
  return typeof code === "string" ? code : "no code";
}
