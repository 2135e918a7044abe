export interface Position {
  line: number;
  column: number;
}

/** A template that does not compile or render. The message names no place: the caller knows the template's name. */
export class TemplateError extends Error {
  readonly line: number;
  readonly column?: number;
  /** The argument that nobody supplied, if that is the cause. */
  readonly missing?: string;
  /** It went past a limit on rendering. */
  readonly runaway: boolean;
  /** The template itself turned its input down. */
  readonly declined: boolean;

  constructor(message: string, { line, column }: Position, cause?: Failure) {
    super(message);
    this.line = line;
    this.column = column;
    this.missing = cause?.missing;
    this.runaway = cause instanceof Runaway;
    this.declined = cause instanceof Declined;
  }
}

/** Thrown by code that does not know where in the template it runs. Its caller makes a TemplateError of it. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly missing?: string,
  ) {
    super(message);
  }
}

/** A value that a function cannot take. The message gets the function's name put before it. */
export class BadArgument extends Failure {}

/** What `fail` and `required` throw. */
export class Declined extends Failure {}

export class Runaway extends Failure {}

/** Source text, cut to fit on a line of a message. */
export function excerpt(text: string): string {
  const line = text.slice(0, 200).replace(/\s*\n\s*/g, " ");
  return line.length > 120 ? `${line.slice(0, 117)}...` : line;
}
