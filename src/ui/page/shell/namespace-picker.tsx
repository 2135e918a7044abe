import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useLive } from "../common/live.js";

interface Props {
  /** Empty for all. */
  value: string;
  onPick: (namespace: string) => void;
}

/** A list where the user may list namespaces, and otherwise a box to type one in. */
export function NamespacePicker({ value, onPick }: Props): VNode {
  const [isRefused, setRefused] = useState(false);
  const { data: names } = useLive("session/namespaces", isRefused ? undefined : {}, 5000);
  useEffect(() => {
    if (names === null) setRefused(true);
  }, [names]);
  const [typed, setTyped] = useState(value);
  useEffect(() => setTyped(value), [value]);
  const choices = [...new Set([...(names ?? []), value])].filter(Boolean);
  return (
    <div class="picker">
      <label class="faint" for="namespace">
        Namespace
      </label>
      {isRefused ? (
        <input
          id="namespace"
          value={typed}
          placeholder="All namespaces"
          spellcheck={false}
          onInput={(event) => setTyped(event.currentTarget.value)}
          onChange={(event) => onPick(event.currentTarget.value.trim())}
        />
      ) : (
        <select id="namespace" value={value} onChange={(event) => onPick(event.currentTarget.value)}>
          <option value="">All namespaces</option>
          {choices.map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      )}
    </div>
  );
}
