// Argo's `{{...}}` references.
import { InputError } from "../../api/errors.js";
import { quoted } from "../../api/quoted.js";
import type { Expand, Field } from "../common/field.js";

/** By a reference's name, such as `workflow.parameters.app`. */
export type References = ReadonlyMap<string, string>;

/** What a template is called with, by name. An argument whose value only the cluster knows still hides a default. */
export type Arguments = ReadonlyMap<string, string | undefined>;

export function argumentsOf(list: Field): Arguments {
  return new Map(list.items().map((entry) => [entry.at("name").text(), valueOf(entry)?.text()]));
}

/** Other text between braces is not Argo's, and stays. */
const name = String.raw` *((?:=|item\b|retries\b|(?:workflow|inputs|outputs|steps|tasks|pod|node)\.)[^{}\uE000\uE001]{0,500})`;
const written = new RegExp(String.raw`\{\{${name}\}\}`, "g");
const writtenOrMasked = new RegExp(String.raw`(?:\{\{|\uE000)${name}(?:\}\}|\uE001)`, "g");

/** A value that refers to another twice, a few times over, would fill the memory. */
const longest = 1 << 20;

export function expander(references: References): Expand {
  return (text) => {
    let added = 0;
    return text.replace(writtenOrMasked, (_, inner: string) => {
      const value = references.get(inner.trim());
      if (value === undefined) throw new InputError(whyUnknown(inner.trim()));
      if ((added += value.length) > longest) throw new InputError("grows by more than 1 MiB with its parameters");
      return value;
    });
  };
}

/** Of a parameter as it is declared. One that only the cluster knows has none, and is named where it is used. */
export function valueOf(parameter: Field): Field | undefined {
  parameter.skip("value", "default", "valueFrom", "description", "enum");
  if (!parameter.at("valueFrom").isBlank) return undefined;
  return ["value", "default"].map((key) => parameter.at(key)).find((field) => field.exists);
}

/** Puts in the references of the values themselves. One that needs an unknown value is then unknown too. */
export function settle(references: Map<string, string>): void {
  for (const [key, value] of [...references]) {
    references.delete(key);
    try {
      references.set(key, expander(references)(value));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
}

function whyUnknown(reference: string): string {
  const [, parameter] = /^workflow\.parameters\.([\w-]+)$/.exec(reference) ?? [];
  const why = parameter ? `has no value; give --parameter ${parameter}=VALUE` : "has no value until Argo runs the step";
  return `${quoted(`{{${reference}}}`)} ${why}`;
}

/**
 * Hides the braces of references in a text that is YAML, where they would begin a map. The values go in after parsing,
 * so that whatever they hold stays text.
 */
export function masked(yaml: string): string {
  return yaml.replace(written, "\uE000$1\uE001");
}
