import type { HttpDraft } from "../api/http/check.js";
import { httpActions, type HttpRule, type Pair } from "../api/http/fault.js";
import { ifSet, toMs, toTime, type HttpFaultMessage, type PairMessage } from "./messages.js";

/** As `AgentInfo.features` names them. */
export const httpFeatures = httpActions.map((action) => `http.${action}`);

export function httpFeaturesOf(rule: HttpRule): string[] {
  return httpActions.filter((action) => rule[action] !== undefined).map((action) => `http.${action}`);
}

export function toHttpMessage(rule: HttpRule): HttpFaultMessage {
  const { requestHeaders, responseHeaders, reset, delay, replace, patch } = rule;
  return {
    ...rule,
    requestHeaders: named(requestHeaders),
    responseHeaders: named(responseHeaders),
    reset: reset && toTime(reset.afterMs),
    delay: delay && { min: toTime(delay.minMs), max: toTime(delay.maxMs) },
    replace: replace && { ...replace, queries: named(replace.queries), headers: named(replace.headers) },
    patch: patch && { ...patch, queries: named(patch.queries), headers: named(patch.headers) },
  };
}

export function toHttpDraft(message: HttpFaultMessage): HttpDraft {
  const { requestHeaders, responseHeaders, reset, delay, grpcStatus, replace, patch } = message;
  return {
    ...message,
    direction: ifSet(message.direction),
    device: ifSet(message.device),
    target: ifSet(message.target),
    host: ifSet(message.host),
    path: ifSet(message.path),
    method: ifSet(message.method),
    requestHeaders: paired(requestHeaders),
    responseHeaders: paired(responseHeaders),
    reset: reset && { afterMs: toMs(reset) },
    delay: delay && { minMs: toMs(delay.min), maxMs: toMs(delay.max ?? delay.min) },
    grpcStatus: grpcStatus && { code: 0, ...grpcStatus },
    replace: replace && {
      ...replace,
      path: ifSet(replace.path),
      method: ifSet(replace.method),
      queries: paired(replace.queries),
      headers: paired(replace.headers),
    },
    patch: patch && { body: ifSet(patch.body), queries: paired(patch.queries), headers: paired(patch.headers) },
  };
}

function named(pairs: Pair[] | undefined): PairMessage[] | undefined {
  return pairs?.map(([name, value]) => ({ name, value }));
}

function paired(messages: PairMessage[] | undefined): Pair[] | undefined {
  return messages?.map(({ name = "", value = "" }) => [name, value]);
}
