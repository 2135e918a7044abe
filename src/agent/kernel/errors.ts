import { errnoName } from "../../api/errno.js";
import { lastErrno, libc } from "./libc.js";

/** A failed system call. While a request is served, it becomes the reply. */
export class SystemError extends Error {
  constructor(readonly errno: number) {
    super(errnoName(errno));
  }
}

// Made once each: ENOENT and ENODATA are everyday answers, and a stack trace costs more than the call did.
const errors: SystemError[] = [];

export function fail(errno: number): never {
  throw (errors[errno] ??= new SystemError(errno));
}

/** The result of a libc call that has just returned, unless it failed. */
export function check(result: number): number {
  return result < 0 ? fail(lastErrno()) : result;
}

/** The result of a libc call that has just returned, or its errno negated. */
export function orErrno(result: number): number {
  return result < 0 ? -lastErrno() : result;
}

/** The negated errno of a caught `SystemError`. Anything else is a bug, and is thrown on. */
export function negatedErrno(error: unknown): number {
  if (error instanceof SystemError) return -error.errno;
  throw error;
}

/** Runs `use`, and closes `fd` if that throws. */
export function closeOnFailure<T>(fd: number, use: () => T): T {
  try {
    return use();
  } catch (error) {
    libc.close(fd);
    throw error;
  }
}
