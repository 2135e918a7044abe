// One piece of text, in the control that suits its shape.
import type { VNode } from "preact";
import type { Field as FormField, ScalarShape } from "../../form/shape.js";
import { Field, type Control } from "../parts/field.js";
import { toneOf, useProblemsAt } from "./problems.js";

type TextShape = ScalarShape | { type: "yaml" };

interface Typed {
  place: string;
  text: string;
  onChange: (text: string) => void;
}

interface InputProps extends Typed {
  shape: TextShape;
  control: Partial<Control> & { "aria-label"?: string; "aria-required"?: boolean; placeholder?: string };
}

export const plainText: ScalarShape = { type: "scalar", takes: ["text"] };

export function Input({ shape, place, text, onChange, control }: InputProps): VNode {
  const shared = { ...control, "data-place": place };
  const typed = { ...shared, value: text, spellcheck: false, autocomplete: "off", autocapitalize: "off" } as const;
  const onInput = ({ currentTarget }: { currentTarget: { value: string } }): void => onChange(currentTarget.value);
  if (shape.type === "yaml" || shape.isMultiline) return <textarea {...typed} rows={3} onInput={onInput} />;
  if (shape.choices) {
    return (
      <select {...shared} value={text} onChange={onInput}>
        {!(control["aria-required"] && text) && (
          <option value="">{shape.fallback ? `(${shape.fallback})` : "(not set)"}</option>
        )}
        {shape.choices.map((choice) => (
          <option key={choice} value={choice}>
            {choice}
          </option>
        ))}
      </select>
    );
  }
  if (shape.takes.join() !== "boolean")
    return <input type="text" placeholder={shape.fallback} {...typed} onInput={onInput} />;
  return (
    <input
      type="checkbox"
      {...shared}
      checked={text === "true"}
      onChange={({ currentTarget }) => onChange(currentTarget.checked ? "true" : "")}
    />
  );
}

interface FieldProps extends Typed {
  field: Pick<FormField, "name" | "help" | "isRequired">;
  shape?: TextShape;
}

export function TextField({ field: { name, help, isRequired }, shape = plainText, ...typed }: FieldProps): VNode {
  const problems = useProblemsAt(typed.place);
  const errors = problems.filter(({ severity }) => severity === "error");
  const warnings = problems.filter(({ severity }) => severity === "warning");
  const hint = (help ?? warnings[0]) && (
    <>
      {warnings.map((warning) => (
        <span class={`warning ${toneOf(warning)}`}>{warning.message}</span>
      ))}
      {help}
    </>
  );
  return (
    <Field label={name} hint={hint} error={errors.map(({ message }) => message).join(" | ")}>
      {(control) => <Input {...typed} shape={shape} control={{ ...control, "aria-required": isRequired }} />}
    </Field>
  );
}
