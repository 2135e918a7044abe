// What each action can affect, so that a fault never claims more than it does.
import { errno as codes } from "../errno.js";
import { InputError } from "../errors.js";
import { changesIdentity, ioMethods, type IoMethod, type IoRule } from "./fault.js";

/** The actions that work on what a call carries. A delay and an errno work on any call. */
const reachOf = {
  attr: ["getattr"],
  mistake: ["read", "write"],
  throttle: ["read", "write"],
} satisfies Record<string, IoMethod[]>;

type NarrowAction = keyof typeof reachOf;

/** The kernel answers `access` from the attributes, takes no answer to `forget`, and has no blocks of ours to map. */
const neverSent: IoMethod[] = ["access", "forget", "bmap"];
const neverFailed: IoMethod[] = ["release", "releasedir"];

function narrowActionsOf(rule: Omit<IoRule, "methods">): NarrowAction[] {
  return (Object.keys(reachOf) as NarrowAction[]).filter((action) => rule[action] !== undefined);
}

/** The methods of a fault that names none. */
export function defaultMethods(rule: Omit<IoRule, "methods">): IoMethod[] {
  const [action] = narrowActionsOf(rule);
  return [...(action ? reachOf[action] : ioMethods)];
}

/** Throws an `InputError` for actions that do not go with each other, or with the rule's filters. */
export function checkActions(rule: IoRule): void {
  const narrow = narrowActionsOf(rule);
  if (!rule.delay && !rule.errno && narrow.length === 0) {
    throw new InputError("an IO fault needs an action: errno, delay, throttle, mistake or attr");
  }
  if (rule.attr && narrow[1]) {
    throw new InputError(`attr: it affects no call that ${narrow[1]} does; apply the two as separate faults`);
  }
  for (const action of narrow) {
    if (rule.errno) throw new InputError(`${action}: it cannot affect a call that the errno fails; give only one`);
    const reach: IoMethod[] = reachOf[action];
    const missed = rule.methods.filter((method) => !reach.includes(method));
    if (missed.length > 0) {
      throw new InputError(`methods: ${action} cannot affect ${missed.join(" or ")}, only ${reach.join(" and ")}`);
    }
  }
  if (changesIdentity(rule.attr) && (rule.percent < 100 || rule.after || rule.times)) {
    const why = "the kernel fixes a file's kind and rdev when it looks the name up, so they cannot vary by call";
    throw new InputError(`attr: ${why}; leave out percent, after and times, and narrow the path instead`);
  }
}

export function isNoticeable(rule: IoRule): boolean {
  return gapsIn(rule).flatMap(({ methods }) => methods).length < rule.methods.length;
}

/** Throws an `InputError` for a rule that the application could never notice. */
export function checkReach(rule: IoRule): void {
  if (isNoticeable(rule)) return;
  const gaps = gapsIn(rule);
  throw new InputError(`${gaps.map(({ sentence }) => sentence).join(", and ")}; try getattr, open or flush`);
}

/** What a rule that passes `checkReach` still leaves out. */
export function reachWarnings(rule: IoRule): string[] {
  const { attr, methods, mistake } = rule;
  const warnings = methods.length === ioMethods.length ? [] : gapsIn(rule).map(({ sentence }) => sentence);
  if (changesIdentity(attr)) warnings.push("descriptors that are already open keep their file's real kind and rdev");
  if (attr?.rdev !== undefined && !attr.kind) warnings.push("rdev shows only on files that are devices");
  if (mistake && methods.includes("read")) {
    warnings.push("wrong bytes go in a read's first page, so a hit that reads only part of that page may miss them");
  }
  if (mayBeRetried(rule))
    warnings.push("the kernel may repeat a failed lookup or an ESTALE, and a repeat that passes hides the hit");
  return warnings;
}

/** The kernel looks a known name up afresh if its check fails, and walks a path again after ESTALE. */
function mayBeRetried({ errno, methods, percent, times }: IoRule): boolean {
  if (!errno || (percent === 100 && !times)) return false;
  return errno === codes.ESTALE || (methods.includes("lookup") && methods.length < ioMethods.length);
}

function gapsIn({ methods, delay }: IoRule): { methods: IoMethod[]; sentence: string }[] {
  const unsent = methods.filter((method) => neverSent.includes(method));
  const unfailed = delay ? [] : methods.filter((method) => neverFailed.includes(method));
  return [
    { methods: unsent, sentence: `no fault can reach ${unsent.join(" or ")}, which the kernel handles by itself` },
    { methods: unfailed, sentence: `errno cannot affect ${unfailed.join(" or ")}, whose result the kernel ignores` },
  ].filter((gap) => gap.methods.length > 0);
}
