import { BadArgument } from "../common/errors.js";
import type { Rendering } from "../runtime/rendering.js";
import { printedOf, type Segment, type TextSegment, type ValueSegment } from "../common/segment.js";
import { generatedText, segmentsOf, Spliced } from "../common/spliced.js";
import { fixed, int, kept, string, text, type Library } from "./signature.js";

/** The functions that keep the segments of a string. */
export const layout: Library = {
  include: fixed([string, kept], (name, dot, rendering) => rendering.include(name, dot)),
  indent: fixed([int, text], (count, value, rendering) => indent("", count, value, rendering)),
  nindent: fixed([int, text], (count, value, rendering) => indent("\n", count, value, rendering)),
  trim: fixed([text], (value, rendering) => {
    const whole = string(value);
    let [start, end] = [0, whole.length];
    for (; start < end && space.test(whole.charAt(start)); start++) rendering.spend(1);
    for (; start < end && space.test(whole.charAt(end - 1)); end--) rendering.spend(1);
    return cut(value, start, end, rendering);
  }),
  trimPrefix: fixed([string, text], (prefix, value, rendering) => {
    return string(value).startsWith(prefix) ? cut(value, prefix.length, value.length, rendering) : value;
  }),
  trimSuffix: fixed([string, text], (suffix, value, rendering) => {
    return string(value).endsWith(suffix) ? cut(value, 0, value.length - suffix.length, rendering) : value;
  }),
};

const space = /\p{White_Space}/u;

function indent(lead: string, count: number, value: string | Spliced, rendering: Rendering): Spliced {
  if (count < 0) throw new BadArgument("the count is negative");
  rendering.allocate(count);
  rendering.spend(16);
  const padding = " ".repeat(count);
  const newline = `\n${padding}`;
  const segments: Segment[] = lead + padding === "" ? [] : [generatedText(lead + padding, rendering.site)];
  for (const segment of segmentsOf(value, rendering.site)) {
    const whole = printedOf(segment);
    const breaks = count === 0 ? 0 : lineBreaks(whole, rendering);
    rendering.allocate(breaks * count);
    if (breaks === 0) segments.push(segment);
    else if (segment.kind === "value") segments.push({ ...segment, printed: whole.replaceAll("\n", newline) });
    else if (segment.generated) segments.push(generatedText(whole.replaceAll("\n", newline), segment));
    else indentOwnText(segment, generatedText(padding, rendering.site), segments);
  }
  return new Spliced(segments);
}

/** Line by line, so that each keeps its number. */
function indentOwnText({ text, line }: TextSegment, padding: TextSegment, segments: Segment[]): void {
  const lines = text.split("\n");
  lines.forEach((content, index) => {
    if (index < lines.length - 1) segments.push({ kind: "text", text: `${content}\n`, line: line + index }, padding);
    else if (content !== "") segments.push({ kind: "text", text: content, line: line + index });
  });
}

function lineBreaks(text: string, rendering: Rendering): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1), count++) rendering.spend(4);
  return count;
}

function cut(value: string | Spliced, start: number, end: number, rendering: Rendering): string | Spliced {
  if (typeof value === "string") return value.slice(start, end);
  rendering.spend(16);
  const segments: Segment[] = [];
  let offset = 0;
  for (const segment of value.segments) {
    const { length } = printedOf(segment);
    const [from, to] = [Math.max(start - offset, 0), Math.min(end - offset, length)];
    offset += length;
    if (from === 0 && to === length) segments.push(segment);
    else if (from < to)
      segments.push(segment.kind === "text" ? cutText(segment, from, to, rendering) : cutValue(segment, from, to));
  }
  return segments.length > 0 ? new Spliced(segments) : "";
}

function cutText(segment: TextSegment, from: number, to: number, rendering: Rendering): TextSegment {
  const skipped = segment.generated ? 0 : lineBreaks(segment.text.slice(0, from), rendering);
  return { ...segment, text: segment.text.slice(from, to), line: segment.line + skipped };
}

/** A value that loses a character is no longer what `quote` or `shellquote` made of it. */
function cutValue(segment: ValueSegment, from: number, to: number): ValueSegment {
  const { line, action, shell } = segment;
  const whole = printedOf(segment);
  const printed = whole.slice(from, to);
  const text = cutUnpadded(segment.text, whole.slice(0, from), whole.slice(to)) ?? printed;
  if (text === segment.text) return { ...segment, printed };
  return {
    kind: "value",
    text,
    line,
    action,
    ...(printed !== text && { printed }),
    ...(shell === "literal" && { shell }),
  };
}

/** Makes the cuts of the printed form in `text`, which lacks its padding. Gives nothing where they do not carry over. */
function cutUnpadded(text: string, head: string, tail: string): string | undefined {
  if (text.startsWith(head) && text.endsWith(tail)) return text.slice(head.length, text.length - tail.length);
  if ((head + tail).trim() !== "") return undefined;
  const rest = head === "" ? text : text.trimStart();
  return tail === "" ? rest : rest.trimEnd();
}
