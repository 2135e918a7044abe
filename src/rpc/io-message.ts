import { errnoName } from "../api/errno.js";
import { ioMethods, type IoRule } from "../api/io-fault.js";
import type { IoDraft } from "../api/io-check.js";
import { toMs, toTime, type IoFaultMessage } from "./messages.js";

/** The optional parts of an IO fault that this version carries out, as `AgentInfo.features` names them. */
const parts = ["errno", "delay", "pathRegex"] as const;

export const ioFeatures = parts.map((part) => `io.${part}`);

export function featuresOf(rule: IoRule): string[] {
  return parts.filter((part) => rule[part] !== undefined).map((part) => `io.${part}`);
}

export function toIoMessage({ methods, delay, errno, ...rest }: IoRule): IoFaultMessage {
  return {
    ...rest,
    methods: methods.length === ioMethods.length ? [] : methods,
    delay: delay && { min: toTime(delay.minMs), max: toTime(delay.maxMs) },
    errno: typeof errno === "number" ? errnoName(errno) : errno,
  };
}

export function toIoDraft(message: IoFaultMessage): IoDraft {
  const { methods, path, pathRegex, volumePath, percent, seed, delay, errno } = message;
  return {
    methods,
    path: ifSet(path),
    pathRegex: ifSet(pathRegex),
    volumePath: ifSet(volumePath),
    percent,
    seed,
    delay: delay && { minMs: toMs(delay.min), maxMs: toMs(delay.max ?? delay.min) },
    errno: ifSet(errno),
  };
}

/** On the wire, an empty string is one that was not set. */
function ifSet(text: string | undefined): string | undefined {
  return text === "" ? undefined : text;
}
