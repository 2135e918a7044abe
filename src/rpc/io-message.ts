import { errnoName } from "../api/errno.js";
import { ioMethods, type IoRule } from "../api/io/fault.js";
import type { IoDraft } from "../api/io/check.js";
import { ifSet, toMs, toTime, type IoFaultMessage } from "./messages.js";

/** The optional parts of an IO fault that this version carries out, as `AgentInfo.features` names them. */
const parts = ["errno", "delay", "pathRegex", "attr", "mistake", "throttle", "after", "times"] as const;

export const ioFeatures = parts.map((part) => `io.${part}`);

export function ioFeaturesOf(rule: IoRule): string[] {
  return parts.filter((part) => rule[part] !== undefined).map((part) => `io.${part}`);
}

export function toIoMessage({ methods, delay, errno, attr, ...rest }: IoRule): IoFaultMessage {
  return {
    ...rest,
    methods: methods.length === ioMethods.length ? [] : methods,
    delay: delay && { min: toTime(delay.minMs), max: toTime(delay.maxMs) },
    errno: typeof errno === "number" ? errnoName(errno) : errno,
    attr: attr && { ...attr, ...eachTime(attr, ({ sec, nsec }) => ({ seconds: sec, nanos: nsec })) },
  };
}

export function toIoDraft({ path, pathRegex, volumePath, delay, errno, attr, ...rest }: IoFaultMessage): IoDraft {
  return {
    ...rest,
    path: ifSet(path),
    pathRegex: ifSet(pathRegex),
    volumePath: ifSet(volumePath),
    delay: delay && { minMs: toMs(delay.min), maxMs: toMs(delay.max ?? delay.min) },
    errno: ifSet(errno),
    attr: attr && { ...attr, ...eachTime(attr, ({ seconds = 0, nanos = 0 }) => ({ sec: seconds, nsec: nanos })) },
  };
}

type Times<T> = Record<"atime" | "mtime" | "ctime", T | undefined>;

function eachTime<From, To>({ atime, mtime, ctime }: Partial<Times<From>>, convert: (time: From) => To): Times<To> {
  const ifGiven = (time?: From): To | undefined => (time === undefined ? undefined : convert(time));
  return { atime: ifGiven(atime), mtime: ifGiven(mtime), ctime: ifGiven(ctime) };
}
