// Litmus's HTTP probes, in the units of its versions 2 and 3.
import { formatDuration, parseDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import type { JsonObject } from "../../api/json.js";
import type { Limits } from "../../api/limits.js";
import { quoted } from "../../api/quoted.js";
import { probeModes, type ProbeMode } from "../../api/stored/workflow.js";
import type { Field } from "../common/field.js";
import { vetObject } from "../common/object.js";
import { orLeaveOut } from "../common/refusal.js";
import { list, oneOf, spanIn, truth, whole } from "../common/values.js";

export interface Probe {
  name: string;
  mode: ProbeMode;
  /** The fields that it shares with a StatusCheck. */
  check: JsonObject;
  stopsOnFailure: boolean;
}

export function probesOf(field: Field, limits: Limits): Probe[] {
  return field.items().flatMap((probe) => {
    const stopsOnFailure = probe.at("runProperties", "stopOnFailure").read(truth) ?? false;
    const convert = (): Probe => ({ ...probeOf(probe, limits), stopsOnFailure });
    // A probe that stops the fault is a limit on it, so the fault is not carried over without it.
    return stopsOnFailure
      ? convert()
      : (orLeaveOut(probe, `the probe ${quoted(probe.at("name").text())}`, convert) ?? []);
  });
}

function probeOf(probe: Field, limits: Limits): Omit<Probe, "stopsOnFailure"> {
  const type = probe.at("type").text();
  if (type !== "httpProbe") throw probe.at("type").refusal(`is ${quoted(type)}, and Pillion has only HTTP probes`);
  const mode = probe.at("mode").read(oneOf(...probeModes));
  if (!mode) throw probe.at("mode").refusal("is required");
  const [inputs, run] = [probe.at("httpProbe/inputs"), probe.at("runProperties")];
  const timeoutMs = timeoutOf(run.at("probeTimeout"), inputs.at("responseTimeout"));
  const [retryMs, pollMs] = [run.at("interval").read(spanIn), run.at("probePollingInterval").read(spanIn)];
  const intervalMs = mode === "Continuous" || mode === "OnChaos" ? (pollMs ?? 0) + (retryMs ?? 0) : (retryMs ?? 0);
  const intervalSeconds = Math.max(1, Math.round(intervalMs / 1000));
  if (intervalMs % 1000 !== 0) run.note(`the interval of ${formatDuration(intervalMs)} becomes ${intervalSeconds}s`);
  for (const delay of [run.at("initialDelay"), run.at("initialDelaySeconds")]) {
    if (delay.read(spanIn)) delay.lose("is not carried over: the probe starts at once");
  }
  run.plumbing("verbosity", "evaluationTimeout");
  const check = {
    timeoutSeconds: Math.ceil(timeoutMs / 1000),
    intervalSeconds,
    failureThreshold: attemptsOf(run),
    http: requestOf(inputs, timeoutMs % 1000 === 0 ? undefined : formatDuration(timeoutMs)),
  };
  vetObject({ kind: "StatusCheck", spec: check }, probe, limits);
  return { name: probe.at("name").text(), mode, check };
}

const isBare = (field: Field): boolean => /^\d+$/.test(field.text().trim());

/** Litmus's probes wait for ever by default. */
const usualTimeoutMs = 10_000;

/** Up to 2.13, `responseTimeout` is the request's, in ms. In 2.14 `probeTimeout` is, in ms. In 3 it has a unit. */
function timeoutOf(probeTimeout: Field, responseTimeout: Field): number {
  const response = responseTimeout.read(whole);
  if (!probeTimeout.isBlank && !isBare(probeTimeout)) {
    if (response) responseTimeout.note("has no effect in Litmus 3, whose units this probe has");
    return probeTimeout.read(parseDuration) || usualTimeoutMs;
  }
  const bare = probeTimeout.read(whole);
  if (response || !bare) return response || usualTimeoutMs;
  const ms = bare < 100 ? bare * 1000 : bare;
  probeTimeout.note(
    `is seconds up to Litmus 2.13 and milliseconds in 2.14, and is read as ${formatDuration(ms)}; add a unit if that is wrong`,
  );
  return ms;
}

/** `retry` counts the further tries in Litmus 2, and all tries in 3. */
function attemptsOf(run: Field): number {
  const [attempt, retry = 0] = [run.at("attempt").read(whole), run.at("retry").read(whole)];
  return attempt || (isBare(run.at("probeTimeout")) || isBare(run.at("interval")) ? retry + 1 : Math.max(retry, 1));
}

function requestOf(inputs: Field, maxLatency: string | undefined): JsonObject {
  const url = inputs.at("url").text().trim();
  if (url.includes("{{")) throw inputs.at("url").refusal("uses another probe's result, which Pillion does not keep");
  const isPost = inputs.at("method", "get").isBlank && !inputs.at("method", "post").isBlank;
  const method = inputs.at("method", isPost ? "post" : "get");
  if (!method.at("bodyPath").isBlank)
    throw method.at("bodyPath").refusal("is a file in Litmus's pod; put its text in body");
  const contentType = isPost ? method.at("contentType").text() : "";
  return {
    url,
    ...(isPost && { method: "POST", body: method.at("body").text() || undefined }),
    headers: contentType ? { "Content-Type": [contentType] } : undefined,
    insecureSkipVerify: inputs.at("insecureSkipVerify").read(truth) || undefined,
    criteria: { ...codesOf(method), maxLatency },
  };
}

function codesOf(method: Field): JsonObject {
  const criteria = method.at("criteria").read(oneOf("==", "!=", ">=", "<=", ">", "<", "oneOf", "between"));
  const codes = method.at("responseCode").read((text) => {
    const given = list(text.replace(/^\[(.*)\]$/, "$1")).map(whole);
    const wanted = criteria === "between" ? 2 : 1;
    if (criteria !== "oneOf" && given.length !== wanted)
      throw new InputError(`must hold ${wanted === 1 ? "one code" : "two codes"}`);
    return given;
  });
  const [code] = codes ?? [];
  if (!criteria || !codes || code === undefined) throw method.refusal("needs criteria and responseCode");
  if (criteria === "!=") return { statusCode: "100-999", exceptStatusCode: String(code) };
  const statusCode = {
    "==": String(code),
    ">=": `${code}-999`,
    ">": `${code + 1}-999`,
    "<=": `100-${code}`,
    "<": `100-${code - 1}`,
    oneOf: codes.join(","),
    between: codes.join("-"),
  };
  return { statusCode: statusCode[criteria] };
}
