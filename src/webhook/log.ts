import { destination, pino, stdTimeFunctions, type Logger } from "pino";

/** Lines are written in batches, to spare each admission a system call. */
const batchMs = 20;
/** If nobody reads standard error, lines past this are dropped: neither memory nor admission may depend on it. */
const mostBytesWaiting = 8 << 20;

/** JSON lines on standard error. */
export function createLog(level: string): Logger {
  const output = destination({ fd: 2, sync: false, maxLength: mostBytesWaiting });
  let batch = "";
  const flush = (): void => {
    if (batch) output.write(batch);
    batch = "";
  };
  const write = (line: string): void => {
    if (!batch) setTimeout(flush, batchMs).unref();
    batch += line;
  };
  process.on("exit", () => {
    output.flushSync();
    if (batch) destination({ fd: 2, sync: true }).write(batch);
  });
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: undefined, timestamp: stdTimeFunctions.epochTime, formatters }, { write });
}
