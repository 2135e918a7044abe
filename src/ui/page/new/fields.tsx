// The controls for any shape.
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import {
  isBlank,
  partsOf,
  rowsOf,
  shownOf,
  textOf,
  type FieldDraft,
  type FieldDrafts,
  type NearbyTexts,
} from "../../form/draft.js";
import type { Field, GroupShape, FieldShape } from "../../form/shape.js";
import { Input, TextField } from "./input.js";
import { ProblemsAt, ProblemsWithin, useProblemsAt } from "./problems.js";
import { Rows } from "./rows.js";

interface GroupProps {
  shape: GroupShape;
  place: string;
  drafts: FieldDrafts;
  nearby?: NearbyTexts;
  onChange: (drafts: FieldDrafts) => void;
  /** They go before its lists, as a step's fault goes before its probes. */
  children?: ComponentChildren;
}

export function Fields({ shape, place, drafts, nearby: outer = {}, onChange, children }: GroupProps): VNode {
  const { fields, nearby } = shownOf(shape, drafts, outer);
  const folded = fields.filter(({ isFolded }) => isFolded);
  const inSight = fields.filter(({ isFolded }) => !isFolded);
  const last = children ? inSight.filter((field) => field.shape.type === "list") : [];
  const filled = folded.filter(({ key }) => !isBlank(drafts[key])).map(({ name }) => name);
  const member = (field: Field): VNode => (
    <Member
      key={field.key}
      field={field}
      place={`${place}.${field.key}`}
      draft={drafts[field.key]}
      nearby={nearby}
      onChange={(draft) => onChange({ ...drafts, [field.key]: draft })}
    />
  );
  return (
    <div data-place={place}>
      <ProblemsAt place={place} />
      <div class="fields">{inSight.filter((field) => !last.includes(field)).map(member)}</div>
      {children}
      {last.map(member)}
      {folded.length > 0 && (
        <details class="more">
          <summary>
            More <span class="faint">{filled.length > 0 ? `set: ${filled.join(", ")}` : namesOf(folded)}</span>
            <ProblemsWithin places={folded.map(({ key }) => `${place}.${key}`)} />
          </summary>
          <div class="fields">{folded.map(member)}</div>
        </details>
      )}
    </div>
  );
}

function namesOf(fields: Field[]): string {
  const names = fields.map(({ name }) => name);
  return names.length > 4 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} others` : names.join(", ");
}

interface Slot {
  place: string;
  draft: FieldDraft | undefined;
  nearby: NearbyTexts;
  onChange: (draft: FieldDraft) => void;
}

function Member({ field, ...slot }: Slot & { field: Field }): VNode {
  const { name, shape, help, isRequired, when } = field;
  const { place, draft, onChange } = slot;
  const [wasFilled] = useState(!isBlank(draft));
  if (shape.type === "scalar" || shape.type === "yaml") {
    return <TextField field={field} shape={shape} place={place} text={textOf(draft)} onChange={onChange} />;
  }
  const value = <Value shape={shape} label={name} {...slot} />;
  if (shape.type === "group" && !isRequired && !when) {
    return (
      <details class="group" open={wasFilled}>
        <summary>
          <b>{name}</b> <span class="faint">{isBlank(draft) ? help : "set"}</span>
          <ProblemsWithin places={[place]} />
        </summary>
        {value}
        <button type="button" class="small" aria-disabled={isBlank(draft)} onClick={() => onChange({})}>
          Clear {name}
        </button>
      </details>
    );
  }
  return (
    <fieldset class={shape.type}>
      <legend class={isRequired ? "required" : undefined}>{name}</legend>
      {help && <p class="faint">{help}</p>}
      {value}
    </fieldset>
  );
}

/** With no label in sight. `row` is the place of the problems that a bare control answers for. */
function Value({ shape, label, row, ...slot }: Slot & { shape: FieldShape; label: string; row?: string }): VNode {
  const { place, draft, nearby, onChange } = slot;
  const isInvalid = useProblemsAt(row ?? place).some(({ severity }) => severity === "error");
  if (shape.type === "group") {
    return <Fields shape={shape} place={place} drafts={partsOf(draft)} nearby={nearby} onChange={onChange} />;
  }
  if (shape.type === "list" || shape.type === "map") {
    return (
      <Rows shape={shape} label={label} place={place} rows={rowsOf(draft)} onChange={onChange}>
        {(inner) => <Value {...inner} nearby={nearby} />}
      </Rows>
    );
  }
  const about = `problems-${row ?? place}`;
  const control = { "aria-label": label, "aria-invalid": isInvalid, "aria-describedby": about, placeholder: "value" };
  return <Input shape={shape} place={place} text={textOf(draft)} control={control} onChange={onChange} />;
}
