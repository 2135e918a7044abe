// A label selector, as kubectl's `-l` takes it.
import { InputError } from "../../api/errors.js";
import { own } from "../../api/json.js";
import { isLabelKey, isLabelValue } from "../../api/labels.js";
import { quoted } from "../../api/quoted.js";

type Requirement = { key: string; operator: string; values?: string[] };
export type LabelSelection = { labelSelectors?: Record<string, string>; expressionSelectors?: Requirement[] };

const longest = 4096;

export function parseSelector(text: string): LabelSelection {
  if (text.length > longest) throw new InputError(`is longer than ${longest} characters`);
  const labels: Record<string, string> = {};
  const expressions: Requirement[] = [];
  for (const term of text.split(/,(?![^(]*\))/)) {
    const requirement = requirementOf(term.trim());
    const { key, operator, values = [] } = requirement;
    if (!isLabelKey(key) || !values.every(isLabelValue)) {
      throw new InputError(`${quoted(text)} is not a label selector; write one such as app=shop`);
    }
    const [only, ...others] = operator === "In" ? values : [];
    if (only !== undefined && others.length === 0 && own(labels, key) === undefined) labels[key] = only;
    else expressions.push(requirement);
  }
  return {
    ...(Object.keys(labels).length > 0 && { labelSelectors: labels }),
    ...(expressions.length > 0 && { expressionSelectors: expressions }),
  };
}

function requirementOf(term: string): Requirement {
  const [, key, sign, value] = /^([^\s=!]+)\s*(==?|!=)\s*(\S*)$/.exec(term) ?? [];
  if (key) return { key, operator: sign === "!=" ? "NotIn" : "In", values: [value ?? ""] };
  const [, setKey, word, members = ""] = /^(\S+)\s+(in|notin)\s*\((.*)\)$/.exec(term) ?? [];
  const values = members.split(",").map((member) => member.trim());
  if (setKey) return { key: setKey, operator: word === "in" ? "In" : "NotIn", values };
  return term.startsWith("!") ? { key: term.slice(1), operator: "DoesNotExist" } : { key: term, operator: "Exists" };
}
