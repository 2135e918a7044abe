// The steps of a workflow, or of a group in it.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { textOf } from "../../form/draft.js";
import { everyStep, moved, newStep, places, specOf, type Form, type StepDraft } from "../../form/form.js";
import type { FormShapes, StepType } from "../../form/shape.js";
import { FaultFields } from "./fault-fields.js";
import { Fields } from "./fields.js";
import { useAfterRender } from "./focus.js";
import { ProblemsAt, ProblemsWithin, reveal } from "./problems.js";

interface Props {
  shapes: FormShapes;
  form: Form;
  place: string;
  steps: StepDraft[];
  onChange: (steps: StepDraft[]) => void;
}

const titles: Record<StepType, string> = { fault: "fault", pause: "pause", check: "status check", group: "group" };

export function Steps({ shapes, form, place, steps, onChange }: Props): VNode {
  const afterRender = useAfterRender();
  const [newest, setNewest] = useState(steps.at(-1)?.id);
  const [removed, setRemoved] = useState<{ step: StepDraft; index: number }>();
  const change = (next: StepDraft[], focus: string): void => {
    onChange(next);
    afterRender(() => reveal(focus));
  };
  const insert = (step: StepDraft, index: number): void => {
    setNewest(step.id);
    setRemoved(undefined);
    change(steps.toSpliced(index, 0, step), places.step(step));
  };
  const remove = (step: StepDraft, index: number): void => {
    setRemoved({ step, index });
    change(steps.toSpliced(index, 1), `${place}.undo`);
  };
  const itemOf = (step: StepDraft, index: number): VNode => {
    const [at, name] = [places.step(step), textOf(step.fields.name)];
    const set = (changed: Partial<StepDraft>): void => onChange(steps.with(index, { ...step, ...changed }));
    const mover = (way: string, sign: string, to: number): VNode => (
      <button
        type="button"
        class="small"
        data-place={`${at}-${way}`}
        aria-label={`Move ${name} ${way}`}
        aria-disabled={!steps[to]}
        onClick={() => steps[to] && change(moved(steps, index, to), `${at}-${way}`)}
      >
        {sign}
      </button>
    );
    return (
      <li key={step.id} class="step">
        <div class="actions">
          {mover("up", "↑", index - 1)}
          {mover("down", "↓", index + 1)}
          <button type="button" class="small" aria-label={`Remove ${name}`} onClick={() => remove(step, index)}>
            ✕
          </button>
        </div>
        <details open={step.id === newest}>
          <summary>
            <b>{name}</b> <span class="faint">{gistOf(step)}</span>
            <ProblemsWithin places={everyStep([step]).map(places.step)} />
          </summary>
          <Fields
            shape={shapes.steps[step.type]}
            place={at}
            drafts={step.fields}
            onChange={(fields) => set({ fields })}
          >
            {step.fault && (
              <FaultFields
                shapes={shapes}
                which="stepSpec"
                place={places.faultOf(step)}
                fault={step.fault}
                onChange={(fault) => set({ fault })}
              />
            )}
          </Fields>
          {step.steps && (
            <Steps
              shapes={shapes}
              form={form}
              place={places.stepsOf(step)}
              steps={step.steps}
              onChange={(inner) => set({ steps: inner })}
            />
          )}
        </details>
      </li>
    );
  };
  // A step that was added to another group since may have taken an id.
  const ids = new Set(everyStep(form.steps).map(({ id }) => id));
  const canUndo = removed && !everyStep([removed.step]).some(({ id }) => ids.has(id));
  return (
    <div data-place={place}>
      <ProblemsAt place={place} />
      <ol class="steps">{steps.map(itemOf)}</ol>
      <div class="actions">
        {(Object.keys(titles) as StepType[]).map((type) => (
          <button type="button" class="small" onClick={() => insert(newStep(type, form, shapes), steps.length)}>
            Add a {titles[type]}
          </button>
        ))}
        {canUndo && (
          <button
            type="button"
            class="small busy"
            data-place={`${place}.undo`}
            onClick={() => insert(removed.step, removed.index)}
          >
            Put {textOf(removed.step.fields.name)} back
          </button>
        )}
      </div>
    </div>
  );
}

function gistOf({ type, fields, fault }: StepDraft): string {
  const what = fault ? [fault.kind, specOf(fault).action] : [titles[type], fields.order];
  const weight = textOf(fields.weight);
  return [...what, fields.deadline, weight && `weight ${weight}`].map(textOf).filter(Boolean).join(" · ");
}
