import { InputError } from "../api/errors.js";
import { adviceOnStatus } from "./advice.js";
import type { Commands } from "./commands.js";

/** The API server answered, and said no. */
export class ApiError extends InputError {
  constructor(
    readonly status: number,
    message: string,
    /** How long the server asked us to stay away. */
    readonly retryAfterMs = 0,
    commands?: Commands,
  ) {
    super(message + adviceOnStatus(status, message, commands));
  }
}

/** No whole answer came: refused, reset, timed out, or the credentials could not be had. */
export class UnreachableError extends InputError {}

/** A write that the API server refused had no effect. After any other failure, it may have had. */
export function isRefusal(error: unknown): error is ApiError {
  return error instanceof ApiError && error.status < 500;
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}

/** For `catch`, where an object that has gone is as good as done. */
export function unlessGone(error: unknown): void {
  if (!hasStatus(error, 404)) throw error;
}
