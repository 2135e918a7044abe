import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";
import type { Row } from "../../server/experiments/row.js";
import { call } from "../common/api.js";
import { Confirm } from "../parts/confirm.js";
import { Dialog } from "../parts/dialog.js";
import { ErrorPanel } from "../parts/error-panel.js";

export interface Controls {
  buttons: (row: Row) => VNode;
  /** It outlives the row, so that a list which changes beneath it cannot change what it asks about. */
  dialog: VNode | undefined;
}

const shown = ({ kind, namespace, name, uid }: Row): Pick<Row, "kind" | "namespace" | "name" | "uid"> => ({
  kind,
  namespace,
  name,
  uid,
});

export function useControls(): Controls {
  const [dialog, setDialog] = useState<VNode>();
  const close = (): void => setDialog(undefined);

  const toggle = (row: Row, verb: "pause" | "resume"): void => {
    call(`experiments/${verb}`, shown(row)).catch((error: unknown) =>
      setDialog(
        <Dialog title={`Could not ${verb} ${row.name}`} onClose={close}>
          <ErrorPanel message={messageOf(error)} />
          <div class="actions">
            <button type="button" onClick={close}>
              Close
            </button>
          </div>
        </Dialog>,
      ),
    );
  };

  const askToDelete = (row: Row): void =>
    setDialog(
      <Confirm
        title={`Delete ${row.name}?`}
        verb="Delete"
        action={() => call("experiments/delete", shown(row))}
        onClose={close}
      >
        <p>
          This deletes the {row.kind}{" "}
          <b>
            {row.namespace}/{row.name}
          </b>
          {row.kind === "Schedule" ? " and its runs. Their" : " and its record of hits. Its"} faults are recovered
          first.
        </p>
        {row.owner && row.state !== "Finished" && (
          <p>
            It is a part of the {row.owner.kind} {row.owner.name}, which stays.
          </p>
        )}
      </Confirm>,
    );

  const buttons = (row: Row): VNode => {
    const { offers, name, state } = row;
    const word = offers === "pause" ? "Pause" : "Resume";
    return (
      <div class="actions controls">
        {offers && (
          <button type="button" aria-label={`${word} ${name}`} onClick={() => toggle(row, offers)}>
            {word}
          </button>
        )}
        {state !== "Deleting" && (
          <button type="button" aria-label={`Delete ${name}`} onClick={() => askToDelete(row)}>
            Delete
          </button>
        )}
      </div>
    );
  };
  return { buttons, dialog };
}
