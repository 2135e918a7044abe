import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";
import { call, type Input, type Result } from "../common/api.js";

export type TrialDraft = Input<"playground/try">;

export interface Tried {
  trial?: Result<"playground/try">;
  error?: string;
  /** It is of an earlier draft. */
  isStale: boolean;
}

const restMs = 150;

/** Tries the draft when typing pauses. One trial is out at a time, so a slow one builds up no queue. */
export function useTrial(draft: TrialDraft | undefined): Tried {
  const [last, setLast] = useState<Omit<Tried, "isStale"> & { draft?: TrialDraft }>({});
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
    }, restMs);
    return () => clearTimeout(timer);
  }, [draft, isOut, last]);
  return { ...last, isStale: last.draft !== draft };
}
