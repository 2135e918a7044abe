export function cut(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest - 3)}...` : text;
}

/** A user's text for a message: on one line, and short whatever was sent. */
export function quoted(text: string): string {
  return JSON.stringify(cut(text, 80));
}
