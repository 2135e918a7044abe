/** Whether JSON text opens more than `limit` arrays and objects within each other. It need not be well formed. */
export function nestsDeeperThan(limit: number, json: string): boolean {
  // Most reviews have too few brackets to need the scan, and counting them is ten times quicker.
  if (count("{", json, limit) + count("[", json, limit) <= limit) return false;
  let depth = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === "\\" ? 1 : 0;
    else if (character === "}" || character === "]") depth--;
    else if ((character === "{" || character === "[") && ++depth > limit) return true;
  }
  return false;
}

/** Stops once it is past `enough`. */
function count(character: string, text: string, enough: number): number {
  let found = 0;
  for (let at = text.indexOf(character); at >= 0 && found <= enough; at = text.indexOf(character, at + 1)) found++;
  return found;
}
