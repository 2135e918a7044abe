import { own } from "../../api/json.js";
import type { ConfigMap } from "../../api/kubernetes.js";
import { compile, TemplateError, type Template } from "../../template/index.js";
import { digest } from "../common/digest.js";
import { locator, type Finding, type Locate, type Origin } from "../common/finding.js";
import type { UsableTemplate } from "../common/usable-template.js";
import { tryOut } from "../render/trial.js";

export interface TemplateEntry {
  name: string;
  hash: string;
  locate: Locate;
  /** Absent if the template is broken, and then the first finding says why. */
  compiled?: Template;
  /** Errors first. */
  findings: Finding[];
}

/** The key of a ConfigMap that holds a template's text. */
export const templateKey = "data";

type Checked = Pick<TemplateEntry, "compiled" | "findings">;

/** It is compiled and tried on first use, so a command pays only for the templates that its pods ask for. */
export function readTemplate(configMap: ConfigMap, origin?: Origin): TemplateEntry {
  const name = configMap.metadata?.name ?? "";
  const text = own(configMap.data, templateKey) ?? "";
  const locate = locator(`template ${name}`, templateKey, origin);
  let checked: Checked | undefined;
  return {
    name,
    hash: digest(text),
    locate,
    get compiled(): Template | undefined {
      return (checked ??= check(text, locate)).compiled;
    },
    get findings(): Finding[] {
      return (checked ??= check(text, locate)).findings;
    },
  };
}

function check(text: string, locate: Locate): Checked {
  const broken = (message: string, line?: number): Checked => ({
    findings: [{ severity: "error", ...locate(line), message }],
  });
  if (text.trim() === "") return broken(`has no text under the key "${templateKey}"`);
  try {
    const compiled = compile(text);
    const findings = tryOut(compiled, text, locate);
    return { findings, compiled: findings[0]?.severity === "error" ? undefined : compiled };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return broken(error.message, error.line);
  }
}

export function isUsable(template: TemplateEntry): template is TemplateEntry & UsableTemplate {
  return template.compiled !== undefined;
}
