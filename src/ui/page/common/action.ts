import { useState } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";

interface Action {
  /** Does nothing while an earlier one is under way. */
  run: (work: () => Promise<unknown>) => void;
  isBusy: boolean;
  error?: string;
}

/** The state of what a button does. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ isBusy: false });
  const run: Action["run"] = (work) => {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error: unknown) => setState({ isBusy: false, error: messageOf(error) }),
    );
  };
  return { ...state, run };
}
