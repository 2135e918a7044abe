import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { stringify } from "../../src/api/json.js";

const cwd = fileURLToPath(new URL("go", import.meta.url));

/** Go is installed, and has Sprig or can fetch it. */
export const hasGo = spawnSync("go", ["list", "-deps", "."], { cwd, stdio: "ignore", timeout: 60_000 }).status === 0;

export function renderWithGo(cases: { template: string; data: unknown }[]): { output?: string; error?: string }[] {
  const options = { cwd, input: stringify(cases), encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  return JSON.parse(execFileSync("go", ["run", "-buildvcs=false", "."], options));
}
