import { printed, printedOf, type Segment, type TextSegment, type ValueSegment } from "./segment.js";

/** The action that made a segment. */
export interface SegmentOrigin {
  line: number;
  action: string;
}

/** A string that remembers its segments. To a template it is a string like any other. */
export class Spliced {
  private joined?: string;
  readonly length: number;

  constructor(readonly segments: readonly Segment[]) {
    this.length = segments.reduce((sum, segment) => sum + printedOf(segment).length, 0);
  }

  get text(): string {
    return (this.joined ??= printed(this.segments));
  }
}

export function valueSegment(text: string, { line, action }: SegmentOrigin): ValueSegment {
  return { kind: "value", text, line, action };
}

export function generatedText(text: string, { line }: { line: number }): TextSegment {
  return { kind: "text", text, line, generated: true };
}

export function segmentsOf(text: string | Spliced, origin: SegmentOrigin): readonly Segment[] {
  return typeof text === "string" ? [valueSegment(text, origin)] : text.segments;
}

type ShellMark = ValueSegment["shell"];

/** One value, which keeps the mark if there is one. */
export function marked(text: string, shell: ShellMark, { line, action }: SegmentOrigin): string | Spliced {
  return shell ? new Spliced([{ kind: "value", text, shell, line, action }]) : text;
}

const inertInShell = /^[\w@+=:,./-]*$/;

/**
 * The mark that a string made of these parts deserves: none, if a shell could act on an unmarked part, or if the text
 * around a quoted part could undo its quotes.
 */
export function jointMark(parts: readonly (string | Spliced)[]): ShellMark {
  let joint: ShellMark;
  let sinceQuoted = "";
  for (const part of parts) {
    for (const piece of typeof part === "string" ? [part] : part.segments) {
      const text = typeof piece === "string" ? piece : printedOf(piece);
      const mark = typeof piece === "string" ? undefined : markOf(piece);
      if (mark === "quoted" ? !closesItsQuotes(sinceQuoted) : !mark && !inertInShell.test(text)) return undefined;
      sinceQuoted = mark === "quoted" ? "" : sinceQuoted + text;
      if (mark && joint !== "quoted") joint = mark;
    }
  }
  return joint !== "quoted" || closesItsQuotes(sinceQuoted) ? joint : undefined;
}

/** Errs towards no: an escape, a comment or a here-document counts as an open quote. */
function closesItsQuotes(script: string): boolean {
  return !/['"`#\\]|<<|\$$/.test(script.replace(/'[^']*'|"[^"\\]*"/g, " "));
}

function markOf(segment: Segment): ShellMark {
  if (segment.kind === "text") return "literal";
  return segment.shell === "quoted" && segment.alone !== undefined ? undefined : segment.shell;
}
