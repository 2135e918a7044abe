import { setTimeout as sleep } from "node:timers/promises";
import type { Supplies } from "./serve.js";
import type { WebhookServer } from "./server.js";

/** For the requests under way when the port closes: longer than the slowest, which waits for a look-up. */
const graceMs = 3000;
/** For the Events that are still waiting. */
const flushMs = 1000;

/**
 * Resolves when the server has stopped. After SIGTERM it goes on answering for `delayMs`, while the news that it is
 * unready reaches those who send to it. SIGINT is a person who is waiting, so it cuts every wait short.
 */
export async function shutDownOnSignal(server: WebhookServer, supplies: Supplies, delayMs: number): Promise<void> {
  const interrupted = received("SIGINT");
  const signal = await Promise.race([received("SIGTERM"), interrupted]);
  supplies.report.log.info({ signal }, "shutting down");
  server.drain();
  const orderly = async (): Promise<void> => {
    await sleep(delayMs);
    await server.close(graceMs);
    await Promise.race([supplies.flush?.(), sleep(flushMs)]);
  };
  await Promise.race([orderly(), interrupted]);
}

/** The listener stays, so that a repeated signal does not end the process in the middle of an answer. */
function received(signal: NodeJS.Signals): Promise<NodeJS.Signals> {
  return new Promise((resolve) => process.on(signal, resolve));
}
