import type { ComponentChildren, VNode } from "preact";

/** Headline values by their titles. One that is `false` is left out. */
export function Facts({ all }: { all: Record<string, ComponentChildren> }): VNode {
  return (
    <dl>
      {Object.entries(all).map(
        ([title, value]) =>
          value !== false && (
            <div>
              <dt>{title}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
