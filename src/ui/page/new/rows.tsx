// The rows of a list or a map.
import type { VNode } from "preact";
import { partsOf, startOfRow, textOf, type FieldDraft } from "../../form/draft.js";
import type { ListShape, MapShape, FieldShape } from "../../form/shape.js";
import { useAfterRender } from "./focus.js";
import { Input, plainText } from "./input.js";
import { ProblemsAt, reveal } from "./problems.js";

interface Cell {
  shape: FieldShape;
  label: string;
  place: string;
  row: string;
  draft: FieldDraft | undefined;
  onChange: (draft: FieldDraft) => void;
}

interface Props {
  shape: ListShape | MapShape;
  label: string;
  place: string;
  rows: FieldDraft[];
  onChange: (rows: FieldDraft[]) => void;
  children: (cell: Cell) => VNode;
}

export function Rows({ shape, label, place, rows, onChange, children: cell }: Props): VNode {
  const afterRender = useAfterRender();
  const inner = shape.type === "list" ? shape.item : shape.value;
  const isText = inner.type === "scalar" || inner.type === "yaml";
  const change = (next: FieldDraft[], focus: string | number): void => {
    onChange(next);
    afterRender(() => reveal(`${place}.${focus}`));
  };
  const rowOf = (draft: FieldDraft, index: number): VNode => {
    const [row, title] = [`${place}.${index}`, `${label} ${index + 1}`];
    const set = (changed: FieldDraft): void => onChange(rows.with(index, changed));
    const { key, value } = partsOf(draft);
    const keyControl = { "aria-label": `${title}, key`, "aria-describedby": `problems-${row}`, placeholder: "key" };
    return (
      <li data-place={row} class={isText ? "row" : "row large"}>
        {shape.type === "list" ? (
          cell({ shape: inner, label: title, place: row, row, draft, onChange: set })
        ) : (
          <div class="entry">
            <Input
              shape={plainText}
              place={`${row}.key`}
              text={textOf(key)}
              control={keyControl}
              onChange={(typed) => set({ key: typed, value })}
            />
            {cell({
              shape: inner,
              label: (!isText && textOf(key)) || `${title}, value`,
              place: `${row}.value`,
              row,
              draft: value,
              onChange: (typed) => set({ key, value: typed }),
            })}
          </div>
        )}
        <button
          type="button"
          class="small"
          aria-label={`Remove ${title}`}
          onClick={() => change(rows.toSpliced(index, 1), "add")}
        >
          ✕
        </button>
        {(isText || shape.type === "map") && <ProblemsAt place={row} />}
      </li>
    );
  };
  return (
    <div data-place={place}>
      <ProblemsAt place={place} />
      <ul class="rows">{rows.map(rowOf)}</ul>
      <button
        type="button"
        class="small"
        data-place={`${place}.add`}
        onClick={() => change([...rows, startOfRow(shape)], rows.length)}
      >
        Add to {label}
      </button>
    </div>
  );
}
