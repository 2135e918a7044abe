// Running other programs, taking turns, and waiting.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync } from "node:fs";
import { join } from "node:path";
import { until } from "../../support/until.js";
import { cache } from "./places.js";

/** Runs a program to its end and gives its output. A failure throws, with what the program said. */
export function output([program, ...args], options = {}) {
  const result = spawnSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28, ...options });
  if (result.status === 0) return result.stdout;
  const why = result.error?.message ?? `${result.stdout ?? ""}${result.stderr ?? ""}`;
  throw new Error(`${[program, ...args].join(" ")} failed\n${why}`.trim());
}

/** For slow steps: says what is going on, and lets the program's progress through to standard error. */
export function step(what, command, options = {}) {
  console.error(`${what}...`);
  output(command, { stdio: ["ignore", 2, 2], ...options });
}

export function succeeds([program, ...args]) {
  return spawnSync(program, args, { stdio: "ignore" }).status === 0;
}

/** Waits until no other process holds this name, and gives the function that frees it. So does this process's end. */
export async function lock(name) {
  mkdirSync(cache, { recursive: true });
  const file = openSync(join(cache, `${name}.lock`), "w");
  const [status] = await once(spawn("flock", ["3"], { stdio: ["ignore", 2, 2, file] }), "exit");
  if (status !== 0) throw new Error(`cannot lock ${name}.lock in ${cache}`);
  return () => closeSync(file);
}

export async function exclusively(name, work) {
  const unlock = await lock(name);
  try {
    return await work();
  } finally {
    unlock();
  }
}

/** `until`, at a cluster's pace. */
export const eventually = (check, { seconds = 120 } = {}) => until(check, { seconds, everyMs: 300 });
