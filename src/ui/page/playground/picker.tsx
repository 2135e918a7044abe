import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Live } from "../common/live.js";

interface Group {
  title: string;
  /** What comes before a name in the playground's address. */
  prefix: string;
  names: Live<string[]>;
}

interface Props {
  label: string;
  chosen: string;
  groups: Group[];
  /** Options that come before the groups, by value. */
  first?: Record<string, string>;
  onChoose: (from: string[]) => void;
}

/** Loading is a step of its own, since it replaces what was typed and an arrow key changes a select. */
export function Picker({ label, chosen, groups, first = {}, onChoose }: Props): VNode {
  const [picked, setPicked] = useState<string>();
  const value = picked ?? chosen;
  const isListed =
    value in first || groups.some(({ prefix, names }) => names.data?.some((name) => `${prefix}/${name}` === value));
  return (
    <span class="actions">
      <select aria-label={label} value={value} onChange={(event) => setPicked(event.currentTarget.value)}>
        {!isListed && <option value={value}>{value}</option>}
        {Object.entries(first).map(([key, title]) => (
          <option value={key}>{title}</option>
        ))}
        {groups.map(({ title, prefix, names }) => (
          <optgroup label={names.error ? `${title} (cannot be read)` : title}>
            {names.data?.map((name) => (
              <option key={name} value={`${prefix}/${name}`}>
                {name}
              </option>
            ))}
          </optgroup>
        ))}
      </select>
      <button
        type="button"
        aria-label={`Load the ${label.toLowerCase()}`}
        onClick={() => {
          onChoose(value.split("/"));
          setPicked(undefined);
        }}
      >
        Load
      </button>
    </span>
  );
}
