// Preloaded into chaosfs: SIGUSR2 terminates every worker thread, as running out of heap would. It lets one that is
// starting get to its loop first, since koffi aborts the process if it is terminated while it binds a function.
import { isMainThread, parentPort } from "node:worker_threads";

if (isMainThread) {
  const starts = new Map();
  process.on("worker", (worker) => {
    const started = new Promise((resolve) => worker.on("message", ({ kind }) => kind === "started" && resolve()));
    starts.set(worker, started);
    worker.once("exit", () => starts.delete(worker));
    worker.on("message", ({ kind }) => kind === "delayed" && console.error("a delay was handed over"));
  });
  process.on("SIGUSR2", async () => {
    await Promise.all(Array.from(starts, ([worker, started]) => started.then(() => worker.terminate())));
    console.error("every worker has ended");
  });
} else {
  // The loop begins with a store to its seat.
  const { store } = Atomics;
  Atomics.store = (...args) => {
    Atomics.store = store;
    parentPort.postMessage({ kind: "started" });
    return store(...args);
  };
}
