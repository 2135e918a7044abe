import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Summary } from "../../server/workflows/views.js";
import { useAction } from "../common/action.js";
import { go } from "../common/address.js";
import { call } from "../common/api.js";
import { Confirm } from "../parts/confirm.js";
import { ErrorPanel } from "../parts/error-panel.js";

export function Controls({ run }: { run: Summary }): VNode {
  const { namespace, name, uid, state, asked, pausedBy } = run;
  // With the UID of the moment at which the question was put.
  const [question, setQuestion] = useState<{ verb: "Abort" | "Delete"; uid: string }>();
  const { run: act, isBusy, error } = useAction();
  const isSteerable = state !== "Finished" && (!asked || asked === "pause");
  const toggle = (): Promise<void> => call(asked ? "workflows/resume" : "workflows/pause", { namespace, name, uid });
  const close = (): void => setQuestion(undefined);
  return (
    <>
      <ErrorPanel message={error} />
      {isSteerable && asked && pausedBy && <span class="faint">Paused by its {pausedBy}, so resume that.</span>}
      {isSteerable && !(asked && pausedBy) && (
        <button type="button" aria-disabled={isBusy} onClick={() => act(toggle)}>
          {asked ? "Resume" : "Pause"}
        </button>
      )}
      {isSteerable && (
        <button type="button" class="bad" onClick={() => setQuestion({ verb: "Abort", uid })}>
          Abort
        </button>
      )}
      {asked !== "delete" && (
        <button type="button" class="bad" onClick={() => setQuestion({ verb: "Delete", uid })}>
          Delete
        </button>
      )}
      {question?.verb === "Abort" && (
        <Confirm
          title={`Abort ${name}?`}
          verb="Abort"
          action={() => call("workflows/abort", { namespace, name, uid: question.uid })}
          onClose={close}
        >
          <p>Its faults are recovered, nothing more starts, and the run fails. This cannot be taken back.</p>
        </Confirm>
      )}
      {question?.verb === "Delete" && (
        <Confirm
          title={`Delete ${name}?`}
          verb="Delete"
          action={() => call("workflows/delete", { namespace, name, uid: question.uid }).then(() => go("workflows"))}
          onClose={close}
        >
          <p>Any fault that is on is recovered first. Its score and its timeline go with it.</p>
        </Confirm>
      )}
    </>
  );
}
