// What can be done with the body that lies ahead in a conduit.
import type { Budget } from "../wire/budget.js";
import { gatherMs, maxPatchBytes, whyUnpatchable, unpatched } from "../wire/content.js";
import type { Hit } from "../faults/hit.js";
import { BodyScanner } from "./body-scanner.js";
import type { Conduit } from "./conduit.js";
import { type Framing, type Head, Unreadable } from "./message.js";

/** Passes a body of known length if all of it has come, which needs no promise. Says whether it did. */
export function passIfWhole(conduit: Conduit, framing: Framing): boolean {
  if (framing === "chunked" || framing > conduit.size) return false;
  conduit.pass(framing);
  return true;
}

export async function passBody(conduit: Conduit, framing: Framing): Promise<void> {
  const body = new BodyScanner(framing);
  for (;;) {
    conduit.pass(body.scan(conduit.ahead));
    if (body.isDone || conduit.hasEnded) return;
    await conduit.more();
  }
}

/** Resolves to whether it found the body's end in time. If not, what follows in the conduit is no message. */
export async function dropBody(conduit: Conduit, framing: Framing, patienceMs?: number): Promise<boolean> {
  const body = new BodyScanner(framing);
  const deadline = performance.now() + (patienceMs ?? Infinity);
  try {
    for (;;) {
      conduit.drop(body.scan(conduit.ahead));
      const leftMs = deadline - performance.now();
      if (body.isDone || conduit.hasEnded || leftMs <= 0) return body.isDone;
      await (leftMs === Infinity ? conduit.more() : conduit.moreWithin(leftMs));
    }
  } catch (error) {
    if (error instanceof Unreadable) return false;
    throw error;
  }
}

/**
 * Waits for the whole body after `head`, and gives its content. All of it stays ahead in the conduit, so that it can
 * still pass untouched. If it cannot be had, the hits get a warning.
 */
export async function gatherBody(
  conduit: Conduit,
  head: Head,
  framing: Framing,
  hits: Hit[],
  budget: Budget,
): Promise<Buffer | undefined> {
  const result = whyUnpatchable(head) ?? (await awaitBody(conduit, head.text.length, framing, hits, budget));
  if (typeof result !== "string") return contentOf(result, framing);
  for (const hit of hits) hit.warn(result);
  return undefined;
}

/** Gives the body as it was framed, or a sentence of `unpatched`. */
async function awaitBody(
  conduit: Conduit,
  start: number,
  framing: Framing,
  hits: Hit[],
  budget: Budget,
): Promise<Buffer | string> {
  const body = new BodyScanner(framing);
  const over = new AbortController();
  void Promise.all(hits.map((hit) => hit.wait(gatherMs, over.signal))).then(() => {
    over.abort();
    conduit.wake();
  });
  let length = 0;
  try {
    for (;;) {
      const added = body.scan(conduit.ahead.subarray(start + length));
      if (length + added > maxPatchBytes) return unpatched.tooLarge;
      if (!budget.take(added)) return unpatched.busy;
      length += added;
      if (body.isDone || (conduit.hasEnded && framing === Infinity))
        return conduit.ahead.subarray(start, start + length);
      if (conduit.hasEnded || over.signal.aborted) return unpatched.endless;
      await conduit.more();
    }
  } catch (error) {
    // Whoever passes the body on comes upon the same bad chunk.
    if (error instanceof Unreadable) return unpatched.notJson;
    throw error;
  } finally {
    budget.giveBack(length);
    over.abort();
  }
}

function contentOf(bytes: Buffer, framing: Framing): Buffer {
  if (framing !== "chunked") return bytes;
  const content = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  new BodyScanner(framing).scan(bytes, (start, end) => (length += bytes.copy(content, length, start, end)));
  return content.subarray(0, length);
}
