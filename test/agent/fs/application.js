// Stands in for the application: a process of its own that runs the functions a test sends it. Only such processes
// touch a mount, so a mount that hangs cannot hang the tests.
import fs from "node:fs";
import koffi from "koffi";
import { errnoName } from "../../../dist/api/errno.js";
import { c, lock } from "./c-calls.js";
import { calls } from "./system-calls.js";

const { cwd, uid, gid = uid, groups = [] } = JSON.parse(process.argv[2]);

/** The result of `step`, or the name of its error. */
function attempt(step) {
  try {
    return step() ?? "ok";
  } catch (error) {
    return error.errno ? errnoName(-error.errno) : String(error);
  }
}

function map(fd, size) {
  const address = c("void *mmap(void *, size_t, int, int, int, long)", null, size, 3, 1, fd, 0);
  return {
    bytes: Buffer.from(koffi.view(address, size)),
    sync: () => c("int msync(void *, size_t, int)", address, size, 4),
  };
}

function timed(step) {
  const start = performance.now();
  const result = attempt(step);
  return { result, ms: performance.now() - start };
}

process.chdir(cwd);
process.umask(0o022);
if (uid !== undefined) {
  process.setgroups(groups);
  process.setgid(gid);
  process.setuid(uid);
}

const tools = { fs, attempt, c, lock, map, timed, calls, kept: {} };
process.on("message", async ({ source, args }) => {
  try {
    process.send({ value: await (0, eval)(source)(tools, ...args) });
  } catch (error) {
    process.send({ error: error.stack });
  }
});
process.send({});
