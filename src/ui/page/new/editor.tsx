// The half of the screen that is typed in.
import type { VNode } from "preact";
import { hasSteps, places, switched, type Form } from "../../form/form.js";
import type { FormShapes } from "../../form/shape.js";
import { FaultFields } from "./fault-fields.js";
import { Fields } from "./fields.js";
import { TextField } from "./input.js";
import { Steps } from "./steps.js";

interface Props {
  shapes: FormShapes;
  form: Form;
  onChange: (form: Form) => void;
}

const titles = { experiment: "Experiment", schedule: "Schedule", workflow: "Workflow" };

export function Editor({ shapes, form, onChange }: Props): VNode {
  const set = (change: Partial<Form>): void => onChange({ ...form, ...change });
  const choice = <Key extends "making" | "runs">(key: Key, legend: string, values: Form[Key][]): VNode => (
    <fieldset class="choice">
      <legend>{legend}</legend>
      {values.map((value) => (
        <label>
          <input
            type="radio"
            name={key}
            checked={form[key] === value}
            onChange={() => onChange(switched(form, { [key]: value }, shapes))}
          />
          {titles[value]}
        </label>
      ))}
    </fieldset>
  );
  const group = (key: "timing" | "workflow" | "guard"): VNode => (
    <Fields shape={shapes[key]} place={places[key]} drafts={form[key]} onChange={(drafts) => set({ [key]: drafts })} />
  );
  return (
    <div>
      <section>
        {choice("making", "What to create", ["experiment", "schedule", "workflow"])}
        <div class="fields">
          {(["name", "namespace"] as const).map((name) => (
            <TextField
              field={{ name, isRequired: true }}
              place={places[name]}
              text={form[name]}
              onChange={(text) => set({ [name]: text })}
            />
          ))}
        </div>
      </section>
      {form.making === "schedule" && (
        <section aria-label="When">
          <h2>When</h2>
          {group("timing")}
          {choice("runs", "What each run is", ["experiment", "workflow"])}
        </section>
      )}
      {hasSteps(form) ? (
        <>
          <section key="steps" aria-label="Steps">
            <h2>Steps</h2>
            {group("workflow")}
            <Steps
              shapes={shapes}
              form={form}
              place={places.steps}
              steps={form.steps}
              onChange={(steps) => set({ steps })}
            />
          </section>
          <section aria-label="Guard">
            <h2>Guard</h2>
            <label class="switch">
              <input
                type="checkbox"
                checked={form.isGuarded}
                onChange={({ currentTarget }) => set({ isGuarded: currentTarget.checked })}
              />
              Check a URL throughout, and abort the workflow if it fails
            </label>
            {form.isGuarded && group("guard")}
          </section>
        </>
      ) : (
        <section aria-label="Fault">
          <h2>Fault</h2>
          <FaultFields
            shapes={shapes}
            which="spec"
            place={places.fault}
            fault={form.fault}
            onChange={(fault) => set({ fault })}
          />
        </section>
      )}
    </div>
  );
}
