import { posix } from "node:path";
import { errno } from "../errno.js";
import { InputError } from "../errors.js";
import { checkDelay, checkField, checkPercent, checkSeed, oneOf, unknownName, wholeNumber } from "../fault-check.js";
import { compileGlob } from "./glob.js";
import { checkAttr, type AttrDraft } from "./attr.js";
import { fillings, ioMethods, type IoMethod, type IoMistake, type IoRule } from "./fault.js";
import { checkActions, defaultMethods } from "./reach.js";
import { compileRegex } from "../regex.js";
import { own } from "../json.js";

/** An IO fault that nobody has checked yet. */
export interface IoDraft extends Partial<Omit<IoRule, "methods" | "errno" | "attr" | "mistake">> {
  methods?: readonly string[];
  errno?: string | number;
  attr?: AttrDraft;
  mistake?: MistakeDraft;
}

interface MistakeDraft extends Partial<Omit<IoMistake, "filling">> {
  filling?: string;
}

/** The kernel keeps the numbers above this for itself, and rejects a FUSE reply that has one. */
const maxErrno = 511;
/** A worker draws and sorts the spans of each hit, and this many take it a few milliseconds. */
const mostOccurrences = 10_000;

/** Throws an `InputError` that names the field. Two ways of writing one fault give equal rules. */
export function checkIoRule(draft: IoDraft): IoRule {
  const named = checkField("methods", draft.methods, checkMethods) ?? [];
  const rest = {
    path: checkField("path", draft.path, checkPath),
    pathRegex: checkField("pathRegex", draft.pathRegex, checkRegex),
    volumePath: checkField("volumePath", draft.volumePath, checkVolumePath),
    percent: checkField("percent", draft.percent, checkPercent) ?? 100,
    seed: checkField("seed", draft.seed, checkSeed),
    after: checkField("after", draft.after === 0 ? undefined : draft.after, wholeNumber(0)),
    times: checkField("times", draft.times, wholeNumber(1)),
    delay: checkField("delay", draft.delay, checkDelay),
    errno: checkField("errno", draft.errno, checkErrno),
    attr: checkField("attr", draft.attr, checkAttr),
    mistake: checkField("mistake", draft.mistake, checkMistake),
    throttle: checkField("throttle", draft.throttle, wholeNumber(1)),
  };
  const rule = { methods: named.length > 0 ? named : defaultMethods(rest), ...rest };
  checkActions(rule);
  return rule;
}

function checkMethods(names: readonly string[]): IoMethod[] {
  const named = names.map((name) => name.toLowerCase()).map(oneOf("method", ioMethods));
  return ioMethods.filter((method) => named.includes(method));
}

function checkPath(glob: string): string {
  if (glob === "") throw new InputError("it is empty; leave it out to match every file");
  compileGlob(glob);
  return glob;
}

function checkRegex(pattern: string): string {
  compileRegex(pattern);
  return pattern;
}

function checkVolumePath(path: string): string {
  if (path.startsWith("/")) return posix.resolve(path);
  throw new InputError(
    `${JSON.stringify(path)} is not absolute; give the path at which the application sees the volume`,
  );
}

function checkMistake({ filling = "zero", maxOccurrences = 1, maxLength = 1 }: MistakeDraft): IoMistake {
  const known = oneOf("filling", fillings)(filling);
  checkField("maxOccurrences", maxOccurrences, wholeNumber(1, mostOccurrences));
  checkField("maxLength", maxLength, wholeNumber(1));
  return { filling: known, maxOccurrences, maxLength };
}

function checkErrno(given: string | number): IoRule["errno"] {
  if (String(given).toLowerCase() === "random") return "random";
  const code = typeof given === "number" || /^-?\d+$/.test(given) ? Number(given) : errnoNamed(given.toUpperCase());
  if (!Number.isInteger(code) || code < 1 || code > maxErrno) {
    throw new InputError(`${given} is not from 1 to ${maxErrno}, the numbers that the kernel takes from a file system`);
  }
  if (code === errno.ENOSYS) {
    const why = "the kernel takes it to mean that the call will never work, and stops sending it for good";
    throw new InputError(`ENOSYS (${code}) cannot be undone: ${why}; use EOPNOTSUPP`);
  }
  return code;
}

function errnoNamed(name: string): number {
  const code = own<number>(errno, name);
  if (code !== undefined) return code;
  throw unknownName("no errno", name, Object.keys(errno), "give a Linux name such as EIO or ENOSPC, or its number");
}
