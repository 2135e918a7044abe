// Preloaded into chaosfs: the first worker to reach the point that CRASH_AT names dies there. It then makes CRASH_MARK.
import { existsSync, mkdirSync } from "node:fs";
import { isMainThread, parentPort } from "node:worker_threads";
import { Board } from "../../../dist/agent/fs/faults/board.js";

const { CRASH_AT: point, CRASH_MARK: mark } = process.env;

function crashAfter(owner, method, isDue) {
  const real = owner[method];
  owner[method] = function (...args) {
    const result = real.apply(this, args);
    if (!isDue(result, ...args) || existsSync(mark)) return result;
    mkdirSync(mark);
    throw new Error(`told to die while ${point}`);
  };
}

const points = {
  "learning of a fault": () => crashAfter(Board.prototype, "news", (faults) => faults?.length > 0),
  "learning of its end": () => crashAfter(Board.prototype, "news", (faults) => faults?.length === 0),
  "handing a delay over": () => crashAfter(parentPort, "postMessage", (_, { kind }) => kind === "delayed"),
  "handing a lock over": () => crashAfter(parentPort, "postMessage", (_, { mode }) => mode === "wait"),
};
if (!isMainThread) points[point]();
