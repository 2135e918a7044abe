import { h, type VNode } from "preact";
import type { SvgNode } from "../../../report/svg.js";
import type { Detail } from "../../server/workflows/views.js";
import { Paging } from "../parts/paging.js";

interface Props {
  timeline: Detail["timeline"];
  onTurn: (lanePage: number) => void;
}

function drawn({ tag, attributes, children }: SvgNode): VNode {
  return h(tag as string, attributes, ...children.map((child) => (typeof child === "string" ? child : drawn(child))));
}

export function Timeline({ timeline, onTurn }: Props): VNode {
  if (!timeline) {
    return (
      <section>
        <h2>Timeline</h2>
        <p class="empty">No fault has been on, and no probe has run.</p>
      </section>
    );
  }
  const { keys, note, plot, lanePage, lanePages } = timeline;
  return (
    <section class="timeline">
      <h2>Timeline</h2>
      <p class="legend faint">
        {Object.entries(keys).map(([key, text]) => (
          <span>
            <i class={key} />
            {text}
          </span>
        ))}
      </p>
      <div class="scroll" role="region" aria-label="Timeline" tabIndex={0}>
        {drawn(plot)}
      </div>
      <p class="faint">{note}</p>
      <Paging label="lanes" page={lanePage} last={lanePages - 1} onTurn={onTurn}>
        Lanes, those with failures first: page {lanePage + 1} of {lanePages}
      </Paging>
    </section>
  );
}
