import { outputOf } from "./mounts.js";
import { needProgram } from "./scope.js";

export function needFio() {
  needProgram("fio", "apt-get install fio");
}

/** Calls a second, on a 64 MiB file in `folder` whose cached pages are kept. `job` has fio's options. */
export async function fioRate(scope, folder, job) {
  const common = { name: "data", directory: folder, size: "64m", ioengine: "psync", invalidate: 0, thread: 1 };
  const options = { ...common, time_based: 1, runtime: "500ms", "output-format": "json", ...job };
  const output = await outputOf(scope, ["fio", ...Object.entries(options).map(([key, value]) => `--${key}=${value}`)]);
  const [{ error, read, write }] = JSON.parse(output).jobs;
  if (error) throw new Error(`fio failed:\n${output}`);
  return read.iops + write.iops;
}
