/** npm and the like pass on a signal that the terminal has sent to us too. */
const echoMs = 200;

/** Gives a list that grows with each request to stop. */
export function listenForSignals(): string[] {
  const signals: string[] = [];
  let last = -Infinity;
  const take = (name: string): void => {
    if (performance.now() - last >= echoMs) signals.push(name);
    last = performance.now();
  };
  // These abort too, but nobody is left to be impatient.
  const takeOnce = (name: string): void => {
    if (signals.length === 0) take(name);
  };
  process.on("SIGINT", take).on("SIGTERM", take).on("SIGHUP", takeOnce);
  // Other commands leave quietly when their reader does, which here would pass a run that nobody has judged.
  process.stdout.removeAllListeners("error");
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => takeOnce("a closed output"));
  return signals;
}
