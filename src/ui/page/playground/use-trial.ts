import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";
import { call, type Input, type Result } from "../common/api.js";

export type Draft = Input<"playground/try">;

export interface Tried {
  trial?: Result<"playground/try">;
  error?: string;
  /** It is of an earlier draft. */
  isStale: boolean;
}

const pauseMs = 150;

/** Tries the draft when typing pauses. One trial is out at a time, so a slow one builds up no queue. */
export function useTrial(draft: Draft | undefined): Tried {
  const [last, setLast] = useState<Omit<Tried, "isStale"> & { draft?: Draft }>({});
  const [isOut, setOut] = useState(false);
  useEffect(() => {
    if (!draft || isOut || last.draft === draft) return;
    const timer = setTimeout(() => {
      setOut(true);
      void call("playground/try", draft)
        .then(
          (trial) => setLast({ draft, trial }),
          (error: unknown) => setLast({ draft, error: messageOf(error) }),
        )
        .then(() => setOut(false));
    }, pauseMs);
    return () => clearTimeout(timer);
  }, [draft, isOut, last]);
  return { ...last, isStale: last.draft !== draft };
}
