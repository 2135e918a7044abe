import { readFileSync } from "node:fs";

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs each measurement once a round, so that a noisy moment hits them alike. Gives each one's results. */
export async function inTurns(rounds, measurements) {
  const results = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measurements.entries()) results[index].push(await measure());
  }
  return results;
}

export async function millisecondsOf(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** User and system time of all of a process's threads. */
export function cpuSecondsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** Gives a function that tells which share of the time since then the host has kept from this virtual machine. */
export function watchSteal() {
  const ticks = () => readFileSync("/proc/stat", "utf8").split(/\s+/, 9).slice(1).map(Number);
  const before = ticks();
  return () => {
    const spent = ticks().map((count, index) => count - before[index]);
    return spent.at(-1) / spent.reduce((sum, count) => sum + count);
  };
}

/** A size in a process's status, such as VmHWM, the most that it has had resident. */
export function megabytesOf(pid, name) {
  return (1024 * new RegExp(`${name}:\\s*(\\d+) kB`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1e6;
}
