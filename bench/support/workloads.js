// What the application does where fio cannot. Each runs in a process of its own, so a mount that hangs spares the rest.
import { fork } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { median } from "./measure.js";

const block = Buffer.alloc(4096, 1);

function medianMs(count, step) {
  const times = Array.from({ length: count }, (_, index) => {
    const started = performance.now();
    step(index);
    return performance.now() - started;
  });
  return median(times);
}

const workloads = {
  /** Files a second. */
  smallFiles(folder, count) {
    const started = performance.now();
    for (let index = 0; index < count; index++) {
      const path = `${folder}/small-${index}`;
      fs.writeFileSync(path, block);
      if (fs.statSync(path).size !== block.length) throw new Error(`${path} has the wrong size`);
      fs.unlinkSync(path);
    }
    return count / ((performance.now() - started) / 1000);
  },

  /** The median time of a write. */
  writeMs(path, count) {
    const fd = fs.openSync(path, "w");
    const ms = medianMs(count, () => fs.writeSync(fd, block, 0, block.length, 0));
    fs.closeSync(fd);
    return ms;
  },

  /** Leaves that many files open, with their data cached. */
  holdOpen(folder, count) {
    for (let index = 0; index < count; index++) {
      const fd = fs.openSync(`${folder}/held-${index}`, "w+");
      fs.writeSync(fd, block);
      held.push(fd);
    }
  },

  /** How many of the open files cannot be read. Reading also renews the kernel's cache of their attributes. */
  failedReads() {
    return held.filter((fd) => {
      try {
        return fs.readSync(fd, block, 0, 1, 0) !== 1;
      } catch {
        return true;
      }
    }).length;
  },

  /** Starts a write to each open file, on a thread each, and does not wait. */
  startWrites() {
    for (const fd of held) fs.write(fd, block, 0, block.length, 0, () => undefined);
  },

  makeTree(folder, directories, filesEach) {
    for (let directory = 0; directory < directories; directory++) {
      fs.mkdirSync(`${folder}/${directory}`);
      for (let file = 0; file < filesEach; file++)
        fs.closeSync(fs.openSync(`${folder}/${directory}/file-${file}`, "w"));
    }
  },
};

const held = [];
const program = fileURLToPath(import.meta.url);

/** Gives a function that runs a workload by name in one new process. */
export function startApplication(scope, { threads = 4 } = {}) {
  const child = fork(program, { env: { ...process.env, UV_THREADPOOL_SIZE: String(threads) } });
  scope.defer(() => child.kill("SIGKILL"));
  return async (name, ...args) => {
    child.send({ name, args });
    const [{ value, error }] = await once(child, "message");
    if (error) throw new Error(error);
    return value;
  };
}

if (process.argv[1] === program) {
  process.on("message", ({ name, args }) => {
    try {
      process.send({ value: workloads[name](...args) });
    } catch (error) {
      process.send({ error: error.stack });
    }
  });
}
