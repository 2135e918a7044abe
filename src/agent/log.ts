/** What the agent needs of a logger. Both pino and `console` will do. */
export type Log = Record<"info" | "error", (message: string) => void>;
