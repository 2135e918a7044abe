// Running other programs, taking turns, and waiting.
import { spawnSync } from "node:child_process";
import { closeSync, mkdirSync, openSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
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

/** Runs `work` while no other process does so under this name. The kernel frees the lock of one that is killed. */
export async function exclusively(name, work) {
  mkdirSync(cache, { recursive: true });
  const lock = openSync(join(cache, `${name}.lock`), "w");
  try {
    output(["flock", "3"], { stdio: ["ignore", "pipe", "pipe", lock] });
    return await work();
  } finally {
    closeSync(lock);
  }
}

/** Tries `check` until it stops throwing, and gives its result. Out of time, it throws the last error. */
export async function eventually(check, { seconds = 120 } = {}) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(300);
  }
}
