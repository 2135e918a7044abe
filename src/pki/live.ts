/** A value that is kept up to date in the background, until stopped. */
export interface Live<T> {
  current(): T;
  stop(): void;
}

export interface LiveHooks<T> {
  /** Called for each value after the first. */
  onChange?: (value: T) => void;
  /** Something failed and will be tried again. The current value stays. */
  onError: (error: unknown) => void;
  /** Stops it, also while it waits for its first value. */
  signal?: AbortSignal;
}

/** Starts `run`, and resolves once that has published a value. */
export function startLive<T>(
  hooks: LiveHooks<T>,
  run: (publish: (value: T) => void, signal: AbortSignal) => Promise<void>,
): Promise<Live<T>> {
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  return new Promise((resolve, reject) => {
    hooks.signal?.throwIfAborted();
    hooks.signal?.addEventListener("abort", stop);
    stopping.signal.addEventListener("abort", () => reject(stopping.signal.reason as Error));
    let latest: T | undefined;
    const publish = (value: T): void => {
      const hasChanged = latest !== undefined && JSON.stringify(latest) !== JSON.stringify(value);
      latest = value;
      if (hasChanged) hooks.onChange?.(value);
      resolve({ current: () => latest ?? value, stop });
    };
    run(publish, stopping.signal).catch(reject);
  });
}
