import { posix } from "node:path";
import { errno } from "./errno.js";
import { InputError } from "./errors.js";
import { checkDuration, checkField, unknownName } from "./fault-check.js";
import { compileGlob } from "./glob.js";
import { ioMethods, type IoMethod, type IoRule } from "./io-fault.js";
import { compileRegex } from "./io-regex.js";
import { own } from "./json.js";

/** An IO fault that nobody has checked yet. */
export interface IoDraft extends Partial<Omit<IoRule, "methods" | "errno">> {
  methods?: readonly string[];
  errno?: string | number;
}

/** The kernel keeps the numbers above this for itself, and rejects a FUSE reply that has one. */
const maxErrno = 511;
const maxSeed = 2 ** 32 - 1;

/** Throws an `InputError` that names the field. Two ways of writing one fault give equal rules. */
export function checkIoRule(draft: IoDraft): IoRule {
  const rule = {
    methods: checkField("methods", draft.methods, checkMethods) ?? [...ioMethods],
    path: checkField("path", draft.path, checkPath),
    pathRegex: checkField("pathRegex", draft.pathRegex, checkRegex),
    volumePath: checkField("volumePath", draft.volumePath, checkVolumePath),
    percent: checkField("percent", draft.percent, checkPercent) ?? 100,
    seed: checkField("seed", draft.seed, checkSeed),
    delay: checkField("delay", draft.delay, checkDelay),
    errno: checkField("errno", draft.errno, checkErrno),
  };
  if (!rule.delay && !rule.errno) throw new InputError("an IO fault needs an errno, a delay or both");
  return rule;
}

function checkMethods(names: readonly string[]): IoMethod[] {
  const lowered = names.map((name) => name.toLowerCase());
  const unknown = lowered.find((name) => !ioMethods.some((method) => method === name));
  if (unknown !== undefined) throw unknownName("no method", unknown, ioMethods);
  return ioMethods.filter((method) => lowered.length === 0 || lowered.includes(method));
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

function checkPercent(percent: number): number {
  if (percent >= 0 && percent <= 100) return percent;
  throw new InputError(`${percent} is not from 0 to 100`);
}

function checkSeed(seed: number): number {
  if (Number.isInteger(seed) && seed >= 0 && seed <= maxSeed) return seed;
  throw new InputError(`${seed} is not a whole number from 0 to ${maxSeed}`);
}

function checkDelay({ minMs, maxMs }: { minMs: number; maxMs: number }): IoRule["delay"] {
  if (minMs < 0) throw new InputError("it is negative");
  if (minMs > maxMs) throw new InputError("the range runs backwards; put the shorter time first");
  return { minMs, maxMs: checkDuration(maxMs) };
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
