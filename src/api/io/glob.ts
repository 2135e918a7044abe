import { InputError } from "../errors.js";

/** A match costs at most the pattern's length for each character of the path, so this bounds a request's work. */
const maxLength = 512;

/** A state of the automaton. One with `takes` consumes a character; one without is passed through freely. */
interface State {
  takes?: (code: number) => boolean;
  next: State[];
  /** The last step of a match at which it was reached. */
  reached: number;
}

/** A piece of a pattern: given the state that follows it, makes the state that begins it. */
type Piece = (next: State) => State;

const slash = 0x2f;
const notSlash = (code: number): boolean => code !== slash;
const anything = (): boolean => true;

/**
 * Compiles a glob into a test of absolute paths. It knows `*`, `?`, `[a-z]` and `[!a-z]`, which stay within a name,
 * `**`, which does not, `{a,b}`, and `\` to escape. A pattern that does not begin with a slash matches at any depth.
 * All alternatives advance together, so nothing backtracks.
 */
export function compileGlob(pattern: string): (path: string) => boolean {
  const end: State = { next: [], reached: 0 };
  const start = new Parser(pattern).whole()(end);
  let step = 0;

  function reach(state: State, live: State[]): void {
    if (state.reached === step) return;
    state.reached = step;
    if (state.takes) live.push(state);
    else for (const next of state.next) reach(next, live);
  }

  return (path) => {
    let live: State[] = [];
    step++;
    reach(start, live);
    for (const character of path) {
      const code = codeOf(character);
      const after: State[] = [];
      step++;
      for (const state of live) if (state.takes?.(code)) for (const next of state.next) reach(next, after);
      if (code === slash) reach(start, after);
      live = after;
    }
    return end.reached === step;
  };
}

function codeOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}

function one(takes: (code: number) => boolean): Piece {
  return (next) => ({ takes, next: [next], reached: 0 });
}

function literal(expected: number): Piece {
  return one((code) => code === expected);
}

function many(takes: (code: number) => boolean): Piece {
  return (next) => {
    const loop: State = { next: [next], reached: 0 };
    loop.next.push(one(takes)(loop));
    return loop;
  };
}

function inTurn(pieces: Piece[]): Piece {
  return (next) => pieces.reduceRight((state, piece) => piece(state), next);
}

function either(pieces: Piece[]): Piece {
  return (next) => ({ next: pieces.map((piece) => piece(next)), reached: 0 });
}

const anyFolders = either([inTurn([]), inTurn([many(anything), literal(slash)])]);

class Parser {
  private readonly characters: string[];
  private at = 0;

  constructor(private readonly pattern: string) {
    if (pattern.length > maxLength) throw new InputError(`a glob may have ${maxLength} characters at most`);
    this.characters = Array.from(pattern);
  }

  whole(): Piece {
    if (/(^|\/)\.\.?(\/|$)|\/\//.test(this.pattern)) this.fail("can match nothing; write it without ., .. or //");
    if (/.\/$/.test(this.pattern)) this.fail("can match nothing; drop the last slash, or add ** for what is inside");
    return this.sequence("");
  }

  private sequence(stops: string): Piece {
    const pieces: Piece[] = [];
    while (this.at < this.characters.length && !this.sees(stops)) pieces.push(this.piece());
    return inTurn(pieces);
  }

  private piece(): Piece {
    if (this.sees("*")) return this.stars();
    if (this.skip("?")) return one(notSlash);
    if (this.skip("[")) return this.characterClass();
    if (this.skip("{")) return this.alternatives();
    return literal(this.character());
  }

  private stars(): Piece {
    const first = this.at;
    while (this.sees("*")) this.at++;
    if (this.at - first === 1) return many(notSlash);
    const beginsName = "/{,".includes(this.characters[first - 1] ?? "/");
    return beginsName && this.skip("/") ? anyFolders : many(anything);
  }

  private characterClass(): Piece {
    const negated = this.skip("!^");
    const ranges: [number, number][] = [];
    do {
      if (this.at === this.characters.length) this.fail("has a [ with no ]; write \\[ for the character itself");
      if (this.sees("[") && this.characters[this.at + 1] === ":") this.fail("has a named class; write one like [0-9]");
      const low = this.character();
      const isRange = (this.characters[this.at + 1] ?? "]") !== "]" && this.skip("-");
      const high = isRange ? this.character() : low;
      if (high < low) this.fail("has a range that runs backwards");
      ranges.push([low, high]);
    } while (!this.skip("]"));
    return one((code) => code !== slash && negated !== ranges.some(([low, high]) => low <= code && code <= high));
  }

  private alternatives(): Piece {
    const options = [this.sequence(",}")];
    while (this.skip(",")) options.push(this.sequence(",}"));
    if (!this.skip("}")) this.fail("has a { with no }; write \\{ for the character itself");
    return either(options);
  }

  private character(): number {
    this.skip("\\");
    return codeOf(this.characters[this.at++] ?? this.fail("ends in a backslash; write \\\\ for the character itself"));
  }

  private sees(anyOf: string): boolean {
    const character = this.characters[this.at];
    return character !== undefined && anyOf.includes(character);
  }

  private skip(anyOf: string): boolean {
    const seen = this.sees(anyOf);
    if (seen) this.at++;
    return seen;
  }

  private fail(flaw: string): never {
    throw new InputError(`the glob ${JSON.stringify(this.pattern)} ${flaw}`);
  }
}
