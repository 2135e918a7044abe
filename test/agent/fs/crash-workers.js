// Preloaded into chaosfs: SIGUSR2 terminates every worker thread, as running out of heap would.
const workers = new Set();
process.on("worker", (worker) => workers.add(worker.once("exit", () => workers.delete(worker))));
process.on("SIGUSR2", () => {
  for (const worker of workers) worker.terminate();
  console.error(`${workers.size} workers told to die`);
});
