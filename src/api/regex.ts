import { createRequire } from "node:module";
import type * as Re2 from "re2js";
import { InputError, messageOf } from "./errors.js";

/** As for a glob. */
const maxLength = 512;
/** A match costs at most the path's length times this, and counted repeats can make a short pattern a long program. */
const maxInstructions = 2000;

/** RE2 syntax, as in Go. It matches anywhere in the text, in linear time. Throws an `InputError`. */
export function compileRegex(pattern: string, mostInstructions = maxInstructions): (text: string) => boolean {
  if (pattern.length > maxLength) throw new InputError(`it is longer than ${maxLength} characters`);
  const regex = parse(pattern);
  if (regex.programSize() > mostInstructions) throw new InputError("it is too complex; use smaller repeat counts");
  return (text) => regex.matcher(text).find();
}

function parse(pattern: string): Re2.RE2JS {
  // Loaded on demand, since every worker would pay for it in memory.
  const { RE2JS } = createRequire(import.meta.url)("re2js") as typeof Re2;
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    throw new InputError(`${messageOf(error)}; write it in RE2 syntax`);
  }
}
