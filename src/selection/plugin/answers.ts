// Reads what a plug-in answers. An answer that breaks a rule throws, and none of it is used.
import { isObject, parse, type JsonObject } from "../../api/json.js";
import { isDnsLabel, isDnsSubdomain } from "../../api/labels.js";
import { cut } from "../../api/quoted.js";
import type { Problem } from "../../api/schema.js";
import type { TargetType } from "../common/target.js";

/** By the name of the call, as in proto/pillion/v1/selector.proto. */
export interface Answers {
  Default: { selectorJson: string };
  Validate: { problems: Problem[] };
  Select: { ids: string[] };
}

/** Ten times the targets that an experiment is built for. Each id costs time on every pass. */
const mostIds = 50_000;

/** With the length below, a refusal stays within a few kilobytes. */
const mostProblems = 10;
const longestText = 300;

const formats: Record<TargetType, { form: string; parts: ((part: string) => boolean)[] }> = {
  pod: { form: "NAMESPACE/POD", parts: [isDnsLabel, isDnsSubdomain] },
  container: { form: "NAMESPACE/POD/CONTAINER", parts: [isDnsLabel, isDnsSubdomain, isDnsLabel] },
  service: { form: "NAMESPACE/SERVICE", parts: [isDnsLabel, isDnsLabel] },
};

/** Undefined if the plug-in has nothing to fill in. */
export function readSelector({ selectorJson }: Answers["Default"]): JsonObject | undefined {
  if (selectorJson === "") return undefined;
  const selector = parsedOrNull(selectorJson);
  if (!isObject(selector)) throw new Error(`"${plain(selectorJson)}", which is not a JSON object`);
  return selector;
}

function parsedOrNull(text: string): unknown {
  try {
    return parse(text);
  } catch {
    return null;
  }
}

export function readProblems({ problems }: Answers["Validate"]): Problem[] {
  return problems.slice(0, mostProblems).map(({ field, message }) => ({
    field: field === "" ? "spec.selector" : `spec.selector.${plain(field)}`,
    message: plain(message) || "is refused by the plug-in",
  }));
}

export function readIds({ ids }: Answers["Select"], type: TargetType): string[] {
  if (ids.length > mostIds) throw new Error(`${ids.length} ids, which is more than ${mostIds}`);
  const { form, parts } = formats[type];
  const malformed = ids.find((id) => {
    const given = id.split("/", parts.length + 1);
    return given.length !== parts.length || !parts.every((isValid, index) => isValid(given[index] ?? ""));
  });
  if (malformed !== undefined) throw new Error(`the id "${plain(malformed)}", which is not of the form ${form}`);
  return ids;
}

/** A plug-in's words, made fit for a status, a log or a terminal. */
export function plain(text: string): string {
  return cut(text, longestText).replace(/\p{Cc}+/gu, " ");
}
