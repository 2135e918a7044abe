import { Runaway } from "./errors.js";

/** Rendering blocks the webhook's only thread, so each limit keeps the worst template to a fraction of a second. */
export const limits = {
  /** Characters of source. A ConfigMap holds no more. */
  source: 1024 * 1024,
  /** Texts, actions and the words in them, which is what compiling costs. A long sidecar template has some hundreds. */
  tokens: 10_000,
  /** Blocks, parentheses and pipeline stages within each other, and lists and maps likewise. Spares the call stack. */
  nesting: 150,
  /** Blocks and template calls open at once while rendering. Spares the call stack. */
  depth: 400,
  /** Characters of output, and of any one string. The API server takes no object above 3 MiB. */
  output: 4 * 1024 * 1024,
  /** A step is about the work of one field look-up. A sidecar template takes some hundreds. */
  steps: 750_000,
  /** More for each value in the data, and one for each character: a large pod gets time that a runaway does not. */
  stepsPerValue: 80,
  /** Enough to print 15,000 variables of a pod with several functions each. */
  mostSteps: 4_000_000,
} as const;

/** How many characters a pass of native code over a string gets through in one step. */
const charactersPerStep = 16;

/** The steps that one rendering has left. Work is paid for before it is done. */
export class WorkBudget {
  private spent = 0;
  private allowed: number = limits.steps;
  private measured = false;

  constructor(private readonly input: unknown) {}

  spend(steps: number): void {
    this.spent += steps;
    if (this.spent > this.allowed) this.overdraw();
  }

  /** Few renderings come this far, so the input is not measured before. */
  private overdraw(): void {
    if (!this.measured) this.allowed = allowanceFor(this.input);
    this.measured = true;
    if (this.spent <= this.allowed) return;
    throw new Runaway(`rendering takes more than ${this.allowed} steps; look for a runaway loop or recursion`);
  }

  /** Pays for reading a string. */
  scan(length: number): void {
    this.spend(length / charactersPerStep);
  }

  /** Pays for making a string. */
  allocate(length: number): void {
    checkLength(length);
    this.scan(length);
  }

  /** Pays for one item of a walk through lists and maps. */
  visit(depth: number): void {
    if (depth > limits.nesting) throw new Runaway(`a value is nested more than ${limits.nesting} deep`);
    this.spend(3);
  }

  join(parts: readonly string[], separator = ""): string {
    this.allocate(parts.reduce((sum, part) => sum + part.length + separator.length, 0));
    return parts.join(separator);
  }

  /** Replaces each match of a global pattern for single characters. */
  escape(text: string, pattern: RegExp, replace: (character: string) => string): string {
    this.spend(text.length / 8);
    if (text.search(pattern) < 0) return text;
    // V8 finds every match before it replaces the first, so that search is paid for here.
    this.spend(text.length / 2);
    return text.replace(pattern, (character) => {
      this.spend(6);
      return replace(character);
    });
  }
}

function allowanceFor(input: unknown): number {
  let steps: number = limits.steps;
  const pending = [input];
  while (pending.length > 0 && steps < limits.mostSteps) {
    const value = pending.pop();
    steps += limits.stepsPerValue + (typeof value === "string" ? value.length : 0);
    if (typeof value === "object" && value !== null) for (const item of Object.values(value)) pending.push(item);
  }
  return Math.min(steps, limits.mostSteps);
}

export function checkLength(length: number): void {
  if (length > limits.output) throw new Runaway(`the output is longer than ${limits.output} characters`);
}
