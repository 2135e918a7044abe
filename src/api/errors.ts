/** Bad usage or input. Its message is all a user needs, so commands print it without a stack and exit with 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
