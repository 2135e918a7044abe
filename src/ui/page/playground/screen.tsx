import type { VNode } from "preact";
import { useLive } from "../common/live.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { Heading } from "../parts/heading.js";
import type { ScreenProps } from "../common/screen.js";
import { Arguments } from "../parts/arguments.js";
import { Editor } from "./editor.js";
import { Outcome } from "./outcome.js";
import { Picker } from "./picker.js";
import { sample, useDesk } from "./use-desk.js";
import { useTrial, type TrialDraft } from "./use-trial.js";

const levels: TrialDraft["level"][] = ["privileged", "baseline", "restricted"];

export function Playground({ home, path }: ScreenProps): VNode {
  const { desk, error, edit, load } = useDesk(path);
  const tried = useTrial(desk?.draft);
  const shipped = useLive("playground/templates", { origin: "shipped" }, Infinity);
  const installed = useLive("playground/templates", { origin: "cluster" }, 5000);
  const pods = useLive("playground/pods", { namespace: home }, 5000);
  const remarks = tried.trial?.remarks ?? [];
  return (
    <>
      <Heading title="Playground" about="What a template would do to a pod. Nothing here changes the cluster." />
      <ErrorPanel message={error} />
      <ErrorPanel message={installed.error ?? pods.error} note="The shipped templates and the sample pod still work." />
      {desk && (
        <div class="playground">
          <Editor
            pane="template"
            rows={18}
            text={desk.draft.template}
            remarks={remarks}
            onInput={(template) => edit({ template })}
          >
            <Picker
              label="Template to start from"
              chosen={desk.templateFrom}
              onChoose={load}
              groups={[
                { title: "In the cluster", prefix: "cluster", names: installed },
                { title: "Shipped", prefix: "shipped", names: shipped },
              ]}
            />
          </Editor>
          <Outcome {...tried} />
          <Editor
            pane="arguments"
            rows={3}
            placeholder="Name: value"
            text={desk.draft.arguments}
            remarks={remarks}
            hint={<Arguments all={tried.trial?.arguments ?? []} />}
            onInput={(text) => edit({ arguments: text })}
          />
          <Editor
            pane="pod"
            rows={14}
            text={desk.draft.pod}
            remarks={remarks}
            hint={desk.note}
            onInput={(pod) => edit({ pod })}
          >
            <select
              aria-label="Pod Security level"
              value={desk.draft.level}
              onChange={(event) => edit({ level: event.currentTarget.value as TrialDraft["level"] })}
            >
              {levels.map((level) => (
                <option value={level}>Level: {level}</option>
              ))}
            </select>
            <Picker
              label="Pod to start from"
              chosen={desk.podFrom}
              onChoose={load}
              first={{ [sample]: "A sample" }}
              groups={[{ title: `In namespace ${home}`, prefix: `pod/${home}`, names: pods }]}
            />
          </Editor>
        </div>
      )}
    </>
  );
}
