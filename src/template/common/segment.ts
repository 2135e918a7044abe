import type { Json } from "../../api/json.js";

/**
 * A template's output is a list of segments rather than a string, so that whoever reads it as YAML can tell the text
 * that may make structure from the values that must not.
 */
export type Segment = TextSegment | ValueSegment;

/** The template's own text, or the punctuation and indentation that `toYaml` and `indent` make. */
export interface TextSegment {
  kind: "text";
  text: string;
  /** The template line on which it starts. */
  line: number;
  /** Made by an action, so a line break in it is no line break of the template. */
  generated?: boolean;
}

/** What an action printed. */
export interface ValueSegment {
  kind: "value";
  /** The value as it lands inside a longer or quoted scalar: `indent` has not padded it. */
  text: string;
  /** What Go prints, where that differs from `text`. */
  printed?: string;
  /** What it means as the whole of an unquoted scalar, if not `text`: what `quote` or `toJson` were given. */
  alone?: Json;
  /**
   * Why it is harmless in a shell script: it went through `shellquote`, or it is a literal of the template. Where there
   * is an `alone`, "quoted" vouches for that only: the quotes that `quote` put around `text` undo those of `shellquote`.
   */
  shell?: "quoted" | "literal";
  line: number;
  /** The action as written, without its braces, for messages. */
  action: string;
}

export function printedOf(segment: Segment): string {
  return segment.kind === "value" ? (segment.printed ?? segment.text) : segment.text;
}

/** Exactly what Go prints. */
export function printed(segments: readonly Segment[]): string {
  return segments.reduce((text, segment) => text + printedOf(segment), "");
}
