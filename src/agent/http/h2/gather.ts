import type { Budget } from "../wire/budget.js";
import { gatherMs, maxPatchBytes, unpatched } from "../wire/content.js";
import type { Hit } from "../faults/hit.js";
import type { Conduit } from "./conduit.js";

/** Waits until a held conduit has its whole body, and leaves it there. Gives the body, or a sentence of `unpatched`. */
export async function gather(
  conduit: Conduit,
  hits: Hit[],
  budget: Budget,
  signal: AbortSignal,
): Promise<Buffer | string> {
  const done = new AbortController();
  let failure: string | undefined;
  let taken = 0;
  conduit.collector = () => {
    if (conduit.waiting > maxPatchBytes) failure = unpatched.tooLarge;
    else if (budget.take(conduit.waiting - taken)) taken = conduit.waiting;
    else failure = unpatched.busy;
    if (failure !== undefined || conduit.ended) stop();
  };
  const stop = (): void => {
    conduit.collector = undefined;
    done.abort();
  };
  signal.addEventListener("abort", stop);
  if (signal.aborted) stop();
  else conduit.collector();
  await Promise.all(hits.map((hit) => hit.wait(gatherMs, done.signal)));
  stop();
  budget.giveBack(taken);

  const { pieces } = conduit;
  const isWhole = pieces.some((piece) => piece.end && piece.kind !== "reset");
  if (failure !== undefined || !isWhole) return failure ?? unpatched.endless;
  return Buffer.concat(pieces.flatMap((piece) => (piece.kind === "data" ? [piece.data] : [])));
}
