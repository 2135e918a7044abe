/** Runs pieces of work one after another. One that fails does not stop the next. */
export class Line {
  private last: Promise<unknown> = Promise.resolve();
  private length = 0;

  /** `onEmpty` is called whenever the last piece has ended. */
  constructor(private readonly onEmpty?: () => void) {}

  run<T>(work: () => T | Promise<T>): Promise<T> {
    const leave = (): void => {
      if (--this.length === 0) this.onEmpty?.();
    };
    const result = this.last.then(work);
    this.length++;
    this.last = result.then(leave, leave);
    return result;
  }
}
