import { randomBytes } from "node:crypto";
import { parseDuration } from "../api/duration.js";
import { InputError } from "../api/errors.js";
import { checkDuration, checkField, checkId } from "../api/fault-check.js";
import { checkIoRule } from "../api/io-check.js";
import type { IoRule } from "../api/io-fault.js";
import { featuresOf, toIoMessage } from "../rpc/io-message.js";
import { toTime, type ApplyRequest } from "../rpc/messages.js";
import { checkShape } from "./shape.js";
import type { FaultOptions } from "./types.js";

export const defaultDuration = "1m";

const ioShape = {
  errno: "string or number",
  delay: "string",
  methods: "list of strings",
  path: "string",
  pathRegex: "string",
  volumePath: "string",
  percent: "number",
  seed: "number",
};

/** Checks all that can be checked without an agent. */
export function toApplyRequest(options: FaultOptions): ApplyRequest {
  checkShape("the fault", options, { io: "object", duration: "string", id: "string" });
  const { io, duration = defaultDuration, id = `io-${randomBytes(4).toString("hex")}` } = options;
  checkShape("io", io, ioShape);
  const rule = checkIoRule({ ...io, delay: checkField("delay", io.delay, parseDelay) });
  return {
    id: checkField("id", id, checkId),
    fault: { io: toIoMessage(rule) },
    duration: checkField("duration", duration, (text) => toTime(checkDuration(parseDuration(text)))),
    requiredFeatures: featuresOf(rule),
  };
}

function parseDelay(text: string): IoRule["delay"] {
  if (text.includes("..")) throw new InputError("write a range as 10ms-1s");
  const [, min = text, max = min] = /^([^-]+)-([^-]+)$/.exec(text) ?? [];
  return { minMs: parseDuration(min), maxMs: parseDuration(max) };
}
