// How a part of the input is left out.

interface Place {
  lose(message: string): void;
  skip(): void;
}

/** A field cannot be carried over, and what holds it would be wrong or wider without it. */
export class FieldRefusal extends Error {
  /** No part of the object is safe without the field. */
  isTotal = false;

  constructor(
    message: string,
    readonly place: Place,
  ) {
    super(message);
  }

  total(): this {
    this.isTotal = true;
    return this;
  }
}

/** Converts one part of an object, which the user knows as `what`. After a refusal, it is left out and named. */
export function orLeaveOut<T>(part: Place, what: string, convert: () => T): T | undefined {
  try {
    return convert();
  } catch (error) {
    if (!(error instanceof FieldRefusal) || error.isTotal) throw error;
    leaveOut(part, what, error);
    return undefined;
  }
}

export function leaveOut(part: Place, what: string, { place, message }: FieldRefusal): void {
  const sentence = message.endsWith("?") ? message : `${message}.`;
  place.lose(`${sentence} Left out: ${what}`);
  part.skip();
}
