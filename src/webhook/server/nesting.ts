/** Limits on the arrays and objects of a JSON text: within each other, and in all. */
interface Bounds {
  depth: number;
  total: number;
}

/** The bound that JSON text passes, if it passes one. It need not be well formed. */
export function boundPassed(bounds: Bounds, json: string): keyof Bounds | undefined {
  const limit = Math.min(bounds.depth, bounds.total);
  // Most reviews have too few brackets to need the scan, and counting them is ten times quicker.
  if (count("{", json, limit) + count("[", json, limit) <= limit) return undefined;
  let depth = 0;
  let total = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === "\\" ? 1 : 0;
    else if (character === "}" || character === "]") depth--;
    else if (character === "{" || character === "[") {
      if (++depth > bounds.depth) return "depth";
      if (++total > bounds.total) return "total";
    }
  }
  return undefined;
}

/** Stops once it is past `enough`. */
function count(character: string, text: string, enough: number): number {
  let found = 0;
  for (let at = text.indexOf(character); at >= 0 && found <= enough; at = text.indexOf(character, at + 1)) found++;
  return found;
}
