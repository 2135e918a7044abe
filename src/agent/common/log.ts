/** What the agent needs of a logger. Both pino and `console` will do. */
export type Log = Record<"info" | "error", (message: string) => void>;

const say = (message: string): void => console.error(`${new Date().toISOString()} ${message}`);

/** A sidecar's log: lines of text on standard error. */
export const consoleLog: Log = { info: say, error: (message) => say(`error: ${message}`) };
