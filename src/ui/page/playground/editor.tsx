import type { ComponentChildren, VNode } from "preact";
import { useRef } from "preact/hooks";
import type { Pane, Remark } from "../../server/playground/trial.js";
import { severityTones } from "../parts/finding-list.js";

export const paneTitles: Record<Pane, string> = { template: "Template", arguments: "Arguments", pod: "Pod" };

interface Props {
  pane: Pane;
  text: string;
  onInput: (text: string) => void;
  remarks: Remark[];
  rows: number;
  placeholder?: string;
  hint?: ComponentChildren;
  /** Controls beside the label. */
  children?: ComponentChildren;
}

const idOf = (pane: Pane): string => `playground-${pane}`;

/** A plain text area, so Tab still moves on. Beside it are the lines' numbers, marked where there is a finding. */
export function Editor({ pane, text, onInput, remarks, rows, placeholder, hint, children }: Props): VNode {
  const gutter = useRef<HTMLDivElement>(null);
  const own = remarks.filter((remark) => remark.pane === pane);
  return (
    <section>
      <div class="toolbar pane">
        <label for={idOf(pane)}>{paneTitles[pane]}</label>
        {children}
      </div>
      <div class="editor">
        <div class="gutter" ref={gutter} aria-hidden="true">
          {numbersOf(text.split("\n").length, own)}
        </div>
        <textarea
          id={idOf(pane)}
          rows={rows}
          wrap="off"
          spellcheck={false}
          autocapitalize="off"
          placeholder={placeholder}
          aria-invalid={own.some(({ severity }) => severity === "error")}
          value={text}
          onInput={(event) => onInput(event.currentTarget.value)}
          onScroll={(event) => gutter.current?.scrollTo(0, event.currentTarget.scrollTop)}
        />
      </div>
      <p class="faint">{hint}</p>
    </section>
  );
}

/** Unmarked lines share a text node, so a long text costs few elements. */
function numbersOf(count: number, remarks: Remark[]): (string | VNode)[] {
  const parts: (string | VNode)[] = [];
  let plain = "";
  for (let line = 1; line <= count; line++) {
    const remark = remarks.find((each) => each.line === line);
    if (remark) parts.push(plain, <mark class={severityTones[remark.severity]}>{line}</mark>);
    plain = remark ? "" : `${plain}${line}\n`;
  }
  return [...parts, plain];
}

/** Selects a line, and brings it into view. */
export function showLine(pane: Pane, line: number): void {
  const area = document.getElementById(idOf(pane)) as HTMLTextAreaElement;
  const lines = area.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  area.focus();
  area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  area.scrollTo(0, (line - 0.5) * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 2);
}
