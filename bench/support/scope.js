import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The machine lacks what a suite needs. The message completes "it needs". */
export class Unavailable extends Error {}

export function needProgram(program, advice) {
  if (spawnSync(program, ["--version"]).error) throw new Unavailable(`${program} (${advice})`);
}

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));

/** Gives `work` a scratch `folder`, and `defer` for synchronous clean-up that runs however the work ends. */
export async function withScope(work) {
  const folder = mkdtempSync(join(tmpdir(), "pillion-bench-"));
  const steps = [() => rmSync(folder, { recursive: true, force: true })];
  const cleanUp = () => steps.splice(0).forEach((step) => step());
  process.on("exit", cleanUp);
  try {
    await work({ folder, defer: (step) => steps.unshift(step) });
  } finally {
    process.off("exit", cleanUp);
    cleanUp();
  }
}
