interface Flight<T> {
  running: Promise<T>;
  next?: Promise<T>;
}

/**
 * Runs one call at a time for each key. Those who ask meanwhile share the call after it, and not the running one: that
 * may have been answered before the object they ask about was created.
 */
export class SharedCalls<T> {
  readonly #flights = new Map<string, Flight<T>>();

  constructor(
    private readonly call: (key: string) => Promise<T>,
    private readonly mostKeys: number,
  ) {}

  ask(key: string): Promise<T> {
    const flight = this.#flights.get(key);
    const start = (): Promise<T> => this.#start(key);
    if (flight) return (flight.next ??= flight.running.then(start, start));
    if (this.#flights.size < this.mostKeys) return start();
    return Promise.reject(new Error(`${this.mostKeys} other look-ups are under way`));
  }

  #start(key: string): Promise<T> {
    const flight: Flight<T> = {
      running: this.call(key).finally(() => {
        if (!flight.next) this.#flights.delete(key);
      }),
    };
    this.#flights.set(key, flight);
    return flight.running;
  }
}
