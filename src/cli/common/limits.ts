import { Option, type Command } from "commander";
import { formatDuration, parseDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import { defaultLimits, type Limits } from "../../api/limits.js";
import { flagValue } from "./options.js";

export interface LimitOptions {
  maxDuration: number;
  maxTargets: number;
}

export function withLimitOptions(command: Command): Command {
  return command
    .addOption(
      new Option("--max-duration <duration>", "the longest that an experiment may last")
        .argParser(flagValue(parseMaxDuration))
        .default(defaultLimits.maxDurationMs, formatDuration(defaultLimits.maxDurationMs)),
    )
    .addOption(
      new Option("--max-targets <count>", "the most targets that an experiment may have")
        .argParser(flagValue(parseMaxTargets))
        .default(defaultLimits.maxTargets),
    );
}

export function limitsOf({ maxDuration, maxTargets }: LimitOptions): Limits {
  return { maxDurationMs: maxDuration, maxTargets };
}

function parseMaxDuration(text: string): number {
  const ms = parseDuration(text);
  if (ms === 0) throw new InputError("it must be more than zero");
  return ms;
}

function parseMaxTargets(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InputError("write a whole number, 1 or more");
  return Number(text);
}
