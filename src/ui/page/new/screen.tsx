import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { isDnsLabel } from "../../../api/labels.js";
import { newForm, type Form } from "../../form/form.js";
import type { FormShapes } from "../../form/shape.js";
import { useLive } from "../common/live.js";
import { Confirm } from "../parts/confirm.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import type { ScreenProps } from "../common/screen.js";
import { useAnswer } from "./answer.js";
import { useCreation } from "./creation.js";
import { Editor } from "./editor.js";
import { useKeptForm } from "./kept.js";
import { ProblemList, Runs, Yaml } from "./outcome.js";
import { Problems } from "./problems.js";
import { Targets } from "./targets.js";

/** The next runs and the pods change while the form does not. */
const refreshMs = 10_000;

export function New({ home }: ScreenProps): VNode {
  const shapes = useLive("form/shapes", {}, Infinity);
  return <Loaded live={shapes}>{(data) => <Composer shapes={data} home={home} />}</Loaded>;
}

function Composer({ shapes, home }: { shapes: FormShapes; home: string }): VNode {
  const [form, setForm] = useKeptForm(() => newForm(shapes, home));
  const [hasTried, setTried] = useState(false);
  const [isClearing, setClearing] = useState(false);
  const preview = useAnswer("form/preview", form, refreshMs);
  const { yaml = "", problems = [], faults, runs } = preview.data ?? {};
  const { namespace } = form;
  const targets = useAnswer(
    "form/targets",
    faults && isDnsLabel(namespace) ? { namespace, faults } : undefined,
    refreshMs,
  );
  const creation = useCreation(preview);
  const shown = problems.filter(({ isBlank }) => hasTried || !isBlank);

  const edit = (next: Form): void => {
    creation.forget();
    setForm(next);
  };
  const create = (): void => {
    setTried(true);
    creation.ask();
  };
  const clear = (): Promise<void> => {
    setTried(false);
    edit(newForm(shapes, home));
    return Promise.resolve();
  };
  return (
    <Problems.Provider value={shown}>
      <Heading title="New" about="Nothing changes in the cluster until you press Create.">
        <button type="button" onClick={() => setClearing(true)}>
          Start over
        </button>
      </Heading>
      <div class="composer">
        <Editor shapes={shapes} form={form} onChange={edit} />
        <div class="outcome">
          {form.making === "schedule" && <Runs runs={runs} />}
          <Targets answer={{ ...targets, isCurrent: targets.isCurrent && preview.isCurrent }} />
          <Yaml yaml={yaml} isCurrent={preview.isCurrent} />
          <section class="create">
            <ErrorPanel message={preview.error ?? creation.refusal} />
            <ProblemList problems={problems} shown={shown} />
            <div class="actions">
              <button type="button" class="primary" aria-disabled={creation.isBusy} onClick={create}>
                Create
              </button>
              <span class="faint" role="status">
                {creation.isBusy
                  ? "Working…"
                  : form.making === "schedule"
                    ? "It waits for its first run."
                    : "It starts at once."}
              </span>
            </div>
          </section>
        </div>
      </div>
      {isClearing && (
        <Confirm title="Start over?" verb="Clear the form" action={clear} onClose={() => setClearing(false)}>
          <p>All that you have typed here is lost.</p>
        </Confirm>
      )}
    </Problems.Provider>
  );
}
