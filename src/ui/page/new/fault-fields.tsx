import type { VNode } from "preact";
import { specOf, withKind, type FaultDraft } from "../../form/form.js";
import type { FormShapes } from "../../form/shape.js";
import { Fields } from "./fields.js";
import { plainText, TextField } from "./input.js";

interface Props {
  shapes: FormShapes;
  which: "spec" | "stepSpec";
  place: string;
  fault: FaultDraft;
  onChange: (fault: FaultDraft) => void;
}

export function FaultFields({ shapes, which, place, fault, onChange }: Props): VNode {
  const { kind, specs } = fault;
  const shape = shapes.faults.find((known) => known.kind === kind)?.[which];
  return (
    <>
      <div class="fields">
        <TextField
          field={{ name: "kind", isRequired: true }}
          shape={{ ...plainText, choices: shapes.faults.map((known) => known.kind) }}
          place={`${place}-kind`}
          text={kind}
          onChange={(chosen) => onChange(withKind(fault, chosen, shapes))}
        />
      </div>
      {shape && (
        <Fields
          key={kind}
          shape={shape}
          place={place}
          drafts={specOf(fault)}
          onChange={(spec) => onChange({ kind, specs: { ...specs, [kind]: spec } })}
        />
      )}
    </>
  );
}
