import type { WorkBudget } from "../common/limits.js";
import { Spliced } from "../common/spliced.js";
import { isInt, plain, type Value } from "../common/values.js";
import { directiveOf, type Directive } from "./scalars.js";
import { format, showTyped } from "./verbs.js";

/** Go's own bound on a width or precision. */
const widest = 1_000_000;

/** A run of the format's own text, or what a directive printed. An argument that passes unchanged stays as it was. */
type Piece = { literal: string } | string | Spliced;

/** Go's fmt.Sprintf, in pieces. */
export function printf(template: string, args: Value[], budget: WorkBudget): Piece[] {
  return new Printer(template, args, budget).print();
}

class Printer {
  private readonly pieces: Piece[] = [];
  private at = 0;
  private nextArgument = 0;
  /** Some directive chose its argument by `[n]`, so unused arguments are no error. */
  private reordered = false;
  private badIndex = false;

  constructor(
    private readonly template: string,
    private readonly args: Value[],
    private readonly budget: WorkBudget,
  ) {}

  print(): Piece[] {
    const { template, pieces, budget } = this;
    while (this.at < template.length) {
      const percent = template.indexOf("%", this.at);
      const end = percent < 0 ? template.length : percent;
      if (end > this.at) pieces.push({ literal: template.slice(this.at, end) });
      this.at = end + 1;
      if (percent >= 0) pieces.push(this.apply(this.directive()));
    }
    const unused = this.reordered ? [] : this.args.slice(this.nextArgument);
    const extra = unused.map((arg) => showTyped(plain(arg), budget));
    if (extra.length > 0) pieces.push(`%!(EXTRA ${budget.join(extra, ", ")})`);
    return pieces;
  }

  private directive(): Directive {
    this.budget.spend(32);
    this.badIndex = false;
    const flags = this.take(/[#0+\- ]*/y);
    const directive = directiveOf(flags.length > 5 ? [...new Set(flags)].join("") : flags);
    let indexed = this.width(directive);
    if (this.template[this.at] === "." && this.at + 1 < this.template.length) {
      this.at++;
      this.badIndex ||= indexed;
      indexed = this.precision(directive);
    }
    if (!indexed) this.index();
    directive.verb = this.take(/[^]/uy);
    if (directive.verb === "v" || directive.verb === "w") {
      directive.goSyntax = flags.includes("#");
      directive.flags = directive.flags.replace(/[#+]/g, "");
    }
    return directive;
  }

  /** This and `precision` say whether they ended on an `[n]`, which then belongs to the verb. */
  private width(directive: Directive): boolean {
    const indexed = this.index();
    if (!this.star()) {
      directive.width = this.number();
      this.badIndex ||= indexed && directive.width !== undefined;
      return indexed;
    }
    const width = this.numberArgument();
    if (width === undefined) this.pieces.push("%!(BADWIDTH)");
    else directive.width = Math.abs(width);
    if (width !== undefined && width < 0) directive.flags += "-";
    return false;
  }

  private precision(directive: Directive): boolean {
    const indexed = this.index();
    if (!this.star()) {
      directive.precision = this.number() ?? 0;
      return indexed;
    }
    const precision = this.numberArgument();
    if (precision === undefined || precision < 0) this.pieces.push("%!(BADPREC)");
    else directive.precision = precision;
    return false;
  }

  private index(): boolean {
    if (this.template[this.at] !== "[") return false;
    this.reordered = true;
    this.budget.scan(this.template.length - this.at);
    const text = this.take(/\[(?=..)[^\]]*\]|\[/sy);
    const number = /^\[\d+\]$/.test(text) ? Number(text.slice(1, -1)) : NaN;
    if (number >= 1 && number <= this.args.length) this.nextArgument = number - 1;
    else this.badIndex = true;
    return !Number.isNaN(number);
  }

  private star(): boolean {
    const found = this.template[this.at] === "*";
    if (found) this.at++;
    return found;
  }

  private number(): number | undefined {
    const digits = this.take(/\d*/y);
    if (Number(digits.slice(0, -1)) <= widest) return digits === "" ? undefined : Number(digits);
    // Go gives up on the rest of the format.
    this.at = this.template.length;
    return undefined;
  }

  private numberArgument(): number | undefined {
    const arg = this.argument() ?? null;
    return isInt(arg) && Math.abs(Number(arg)) <= widest ? Number(arg) : undefined;
  }

  private argument(): Value | undefined {
    return this.nextArgument < this.args.length ? this.args[this.nextArgument++] : undefined;
  }

  private apply(directive: Directive): Piece {
    const { verb, width, precision, goSyntax } = directive;
    if (verb === "") return "%!(NOVERB)";
    if (verb === "%") return { literal: "%" };
    if (this.badIndex) return `%!${verb}(BADINDEX)`;
    const arg = this.argument();
    if (arg === undefined) return `%!${verb}(MISSING)`;
    const unchanged = (verb === "s" || verb === "v") && !goSyntax && width === undefined && precision === undefined;
    const piece = unchanged && arg instanceof Spliced ? arg : format(plain(arg), directive, this.budget);
    this.budget.scan(piece.length);
    return piece;
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const text = pattern.test(this.template) ? this.template.slice(this.at, pattern.lastIndex) : "";
    this.at += text.length;
    return text;
  }
}
