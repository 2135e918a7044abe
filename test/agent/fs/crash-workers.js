// Preloaded into chaosfs: SIGUSR2 terminates every worker thread, as running out of heap would.
const workers = new Set();
process.on("worker", (worker) => workers.add(worker));
process.on("SIGUSR2", () => {
  for (const worker of workers) worker.terminate();
  workers.clear();
  console.error("workers told to die");
});
