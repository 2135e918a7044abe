import type { WorkBudget } from "../common/limits.js";
import type { Segment, ValueSegment } from "../common/segment.js";
import { generatedText, type SegmentOrigin } from "../common/spliced.js";
import { floatOf, isMap, sharedPrefix, sortedEntries, type Data } from "../common/values.js";
import { jsonText } from "./json.js";
import { show } from "./verbs.js";
import { yamlLine, yamlLines } from "./yaml-string.js";

/** A longer key, or one of several lines, is written after a `?`. */
const longestSimpleKey = 128;

/** Helm's `toYaml`. Every string and key is a value segment, and the rest is text. */
export function yamlSegments(value: Data, origin: SegmentOrigin, budget: WorkBudget): Segment[] {
  return new Writer(origin, budget).document(value);
}

class Writer {
  private readonly segments: Segment[] = [];
  private readonly newlines: string[] = [];
  private pending = "";

  constructor(
    private readonly origin: SegmentOrigin,
    private readonly budget: WorkBudget,
  ) {}

  document(value: Data): Segment[] {
    this.item(value, 0, 0);
    this.flush();
    return this.segments;
  }

  /** A value that starts at `margin`, on a line that is open already. */
  private item(value: Data, margin: number, depth: number): void {
    this.budget.visit(depth);
    const entries = this.entriesOf(value);
    if (entries.length > 0) this.map(entries, margin, depth);
    else if (Array.isArray(value) && value.length > 0) this.list(value, margin, depth);
    else this.scalar(value, margin, Math.max(margin, 2));
  }

  private list(items: Data[], margin: number, depth: number): void {
    items.forEach((item, index) => {
      if (index > 0) this.newline(margin);
      this.pending += "- ";
      this.item(item, margin + 2, depth + 1);
    });
  }

  private map(entries: [string, Data][], margin: number, depth: number): void {
    this.budget.spend(6 * entries.length);
    entries.forEach(([key, value], index) => {
      if (index > 0) this.newline(margin);
      if (key.includes("\n") || (key.length > longestSimpleKey / 3 && Buffer.byteLength(key) > longestSimpleKey)) {
        this.pending += "? ";
        this.item(key, margin + 2, depth + 1);
        this.newline(margin);
        this.pending += ": ";
        this.item(value, margin + 2, depth + 1);
      } else {
        const { text } = this.string(key);
        this.member(value, margin + text.length + 2, margin, depth + 1);
      }
    });
  }

  /** What follows a simple key. */
  private member(value: Data, column: number, margin: number, depth: number): void {
    this.budget.visit(depth);
    this.pending += ":";
    const entries = this.entriesOf(value);
    if (entries.length > 0) {
      this.newline(margin + 2);
      this.map(entries, margin + 2, depth);
    } else if (Array.isArray(value) && value.length > 0) {
      this.newline(margin);
      this.list(value, margin, depth);
    } else {
      this.pending += " ";
      this.scalar(value, column, margin + 2);
    }
  }

  private scalar(value: Data, column: number, margin: number): void {
    if (typeof value === "string") {
      const segment = this.string(value);
      const lines = yamlLines(value, segment.text, column, margin, this.budget);
      if (lines !== segment.text) segment.printed = lines;
      return;
    }
    // Helm goes by way of JSON, where a whole float becomes an integer.
    const float = floatOf(value);
    const staysFloat = float !== undefined && !(Number.isInteger(float) && float >= -(2 ** 63) && float < 2 ** 64);
    this.pending += staysFloat ? show(value, this.budget) : jsonText(float === 0 ? 0 : value, this.budget);
  }

  private string(alone: string): ValueSegment {
    this.flush();
    const { line, action } = this.origin;
    const segment: ValueSegment = { kind: "value", text: yamlLine(alone, this.budget), alone, line, action };
    this.segments.push(segment);
    return segment;
  }

  private entriesOf(value: Data): [string, Data][] {
    return isMap(value) ? sortedEntries(value, this.budget, compareKeys) : [];
  }

  private newline(margin: number): void {
    this.budget.scan(margin);
    this.pending += this.newlines[margin] ??= `\n${" ".repeat(margin)}`;
  }

  private flush(): void {
    if (this.pending !== "") this.segments.push(generatedText(this.pending, this.origin));
    this.pending = "";
  }
}

const letter = /\p{L}/u;

/** The order of Go's YAML library: letters after everything else, and runs of digits by their value. */
function compareKeys(a: string, b: string, budget: WorkBudget): number {
  const at = sharedPrefix(a, b, budget);
  if (at === a.length || at === b.length) return a.length - b.length;
  const byCode = (a.codePointAt(at) ?? 0) - (b.codePointAt(at) ?? 0);
  const aIsLetter = letter.test(a.charAt(at));
  const bIsLetter = letter.test(b.charAt(at));
  if (aIsLetter || bIsLetter) return Number(aIsLetter) - Number(bIsLetter) || byCode;
  budget.spend(20);
  const [aDigits, bDigits] = [digitsAt(a, at), digitsAt(b, at)];
  // A zero counts when the number began before this place.
  const lead = /[1-9]0*$/.test(a.slice(Math.max(at - 20, 0), at)) ? "1" : "0";
  return Number(lead + aDigits) - Number(lead + bDigits) || aDigits.length - bDigits.length || byCode;
}

function digitsAt(text: string, at: number): string {
  return /^\d*/.exec(text.slice(at, at + 20))?.[0] ?? "";
}
