import type { ComponentChildren, VNode } from "preact";
import { useAction } from "../common/action.js";
import { Dialog } from "./dialog.js";
import { ErrorPanel } from "./error-panel.js";

interface Props {
  title: string;
  /** The word on the button. */
  verb: string;
  /** If it fails, the dialog stays and says why. */
  action: () => Promise<unknown>;
  onClose: () => void;
  children: ComponentChildren;
}

/** Cancel comes first, so that a stray Enter destroys nothing. */
export function Confirm({ title, verb, action, onClose, children }: Props): VNode {
  const { run, isBusy, error } = useAction();
  const cancel = isBusy ? undefined : onClose;
  return (
    <Dialog title={title} onClose={cancel}>
      {children}
      <ErrorPanel message={error} />
      <div class="actions">
        <span class="faint" role="status">
          {isBusy && "Working…"}
        </span>
        <button type="button" aria-disabled={isBusy} onClick={cancel}>
          Cancel
        </button>
        <button
          type="button"
          class="primary bad"
          aria-disabled={isBusy}
          onClick={() => run(() => action().then(onClose))}
        >
          {verb}
        </button>
      </div>
    </Dialog>
  );
}
