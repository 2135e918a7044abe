import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { needProgram } from "./scope.js";

const script = fileURLToPath(new URL("pods.lua", import.meta.url));
/** Across runs, so that no server sees a pod twice. */
let sent = 0;

export function needWrk() {
  needProgram("wrk", "apt-get install wrk");
  needProgram("taskset", "Linux, with util-linux");
}

/** Posts reviews from the last core, a different pod each time. Gives { requests, seconds, p99Ms }. */
export async function sendPods(scope, { url, review, seconds }) {
  const file = join(scope.folder, "review.json");
  writeFileSync(file, review);
  const load = ["--threads", "1", "--connections", "32", "--duration", `${seconds}s`, "--timeout", "10s"];
  const wrk = ["wrk", ...load, "--script", script, `${url}/inject-v1-pod?timeout=10s`, "--", file, sent];
  const args = ["--cpu-list", availableParallelism() - 1, ...wrk].map(String);
  const { stdout } = await promisify(execFile)("taskset", args);
  const result = JSON.parse(stdout.trim().split("\n").at(-1));
  if (result.failed > 0) throw new Error(`requests failed:\n${stdout}`);
  if (result.requests === 0) throw new Error(`no request was answered in ${seconds} s; is the machine overloaded?`);
  sent += result.requests;
  return result;
}
