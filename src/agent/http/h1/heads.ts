import { HeadScanner } from "./head-scanner.js";
import type { Conduit } from "./conduit.js";
import { type Grammar, type Head, Unreadable } from "./message.js";

const [lineFeed, carriageReturn] = [0x0a, 0x0d];

/** Passes the line ends that some peers send between messages, and says whether anything else lies ahead. */
export function hasMessageAhead(conduit: Conduit): boolean {
  while (conduit.size > 0) {
    const byte = conduit.ahead[0];
    if (byte !== carriageReturn && byte !== lineFeed) return true;
    conduit.pass(1);
  }
  return false;
}

/** The head, if it came in one piece. Most do, and are spared the promises of `readHead`. */
export function headAhead<Kind extends Head>(conduit: Conduit, grammar: Grammar<Kind>): Kind | undefined {
  return new HeadScanner(grammar).scan(conduit.ahead);
}

/**
 * Waits for the head that has begun in the conduit, and leaves it there. Gives undefined if it will never be needed or
 * never end. A peer that is silent for `patienceMs` in the first line is taken to speak another protocol.
 */
export async function readHead<Kind extends Head>(
  conduit: Conduit,
  grammar: Grammar<Kind>,
  isWanted: () => boolean,
  patienceMs?: number,
): Promise<Kind | undefined> {
  const scanner = new HeadScanner(grammar);
  while (isWanted()) {
    const head = scanner.scan(conduit.ahead);
    if (head || conduit.hasEnded) return head;
    if (patienceMs === undefined || scanner.hasStartLine) await conduit.more();
    else if (!(await conduit.moreWithin(patienceMs))) throw new Unreadable("foreign");
  }
  return undefined;
}
