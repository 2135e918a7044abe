import type { Budget } from "../wire/budget.js";
import { gatherMs, maxPatchBytes, unpatched } from "../wire/content.js";
import type { Hit } from "../faults/hit.js";
import type { Lane } from "./lane.js";

/** Waits until a held lane has its whole body, and leaves it there. Gives the body, or a sentence of `unpatched`. */
export async function gather(lane: Lane, hits: Hit[], budget: Budget, signal: AbortSignal): Promise<Buffer | string> {
  const done = new AbortController();
  let failure: string | undefined;
  let taken = 0;
  lane.collector = () => {
    if (lane.waiting > maxPatchBytes) failure = unpatched.tooLarge;
    else if (budget.take(lane.waiting - taken)) taken = lane.waiting;
    else failure = unpatched.busy;
    if (failure !== undefined || lane.ended) stop();
  };
  const stop = (): void => {
    lane.collector = undefined;
    done.abort();
  };
  signal.addEventListener("abort", stop);
  if (signal.aborted) stop();
  else lane.collector();
  await Promise.all(hits.map((hit) => hit.wait(gatherMs, done.signal)));
  stop();
  budget.giveBack(taken);

  const { pieces } = lane;
  const isWhole = pieces.some((piece) => piece.end && piece.kind !== "reset");
  if (failure !== undefined || !isWhole) return failure ?? unpatched.endless;
  return Buffer.concat(pieces.flatMap((piece) => (piece.kind === "data" ? [piece.data] : [])));
}
