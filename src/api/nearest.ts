/** Longer than any name of ours, and short enough that comparing costs nothing. */
const longestName = 100;

/** The candidate that `name` most likely misspells, if one is close enough to suggest. Case does not count. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > longestName) return undefined;
  let best: string | undefined;
  let fewest = Math.max(1, Math.round(name.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= fewest) continue;
    const count = edits(name.toLowerCase(), candidate.toLowerCase());
    if (count < fewest) [best, fewest] = [candidate, count];
  }
  return best;
}

/** The question that suggests the nearest candidate, if there is one. */
export function didYouMean(name: string, candidates: Iterable<string>, quote = ""): string | undefined {
  const guess = nearest(name, candidates);
  return guess && `did you mean ${quote}${guess}${quote}?`;
}

/** `message`, and after it the suggestion, if there is one. */
export function withGuess(message: string, name: string, candidates: Iterable<string>): string {
  const question = didYouMean(name, candidates);
  return question ? `${message}; ${question}` : message;
}

/** `message`, and after it another clause. A message may end in a suggestion, which no semicolon can follow. */
export function withClause(message: string, clause: string): string {
  return message.endsWith("?") ? `${message} (${clause})` : `${message}; ${clause}`;
}

/** How many insertions, deletions, substitutions and swaps of neighbours turn `a` into `b`. */
function edits(a: string, b: string): number {
  const table: number[] = [];
  const at = (i: number, j: number): number => (i === 0 || j === 0 ? i + j : (table[(i - 1) * b.length + j - 1] ?? 0));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const substitute = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Infinity;
      table.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, substitute, swap));
    }
  }
  return at(a.length, b.length);
}
