import { errnoName } from "../api/errno.js";
import { ioMethods, type IoRule } from "../api/io-fault.js";
import type { IoDraft } from "../api/io-check.js";
import { toMs, toTime, type IoFaultMessage } from "./messages.js";

/** The optional parts of an IO fault that this version carries out, as `AgentInfo.features` names them. */
const actions = ["errno", "delay"] as const;

export const ioFeatures = actions.map((action) => `io.${action}`);

export function featuresOf(rule: IoRule): string[] {
  return actions.filter((action) => rule[action] !== undefined).map((action) => `io.${action}`);
}

export function toIoMessage({ methods, delay, errno, ...rest }: IoRule): IoFaultMessage {
  return {
    ...rest,
    methods: methods.length === ioMethods.length ? [] : methods,
    delay: delay && { min: toTime(delay.minMs), max: toTime(delay.maxMs) },
    errno: errno === undefined ? undefined : errnoName(errno),
  };
}

export function toIoDraft({ methods, path, volumePath, percent, seed, delay, errno }: IoFaultMessage): IoDraft {
  return {
    methods,
    path: ifSet(path),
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
