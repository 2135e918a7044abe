import { limits } from "../../src/template/common/limits.js";
import { heavy, runaways } from "./runaways.js";
import { failureOf, print } from "./support.js";

describe("limits", () => {
  it.each(Object.entries(runaways))("stops %s, and names its line", (_, template) => {
    // The less data a template is given, the fewer steps it gets.
    const data = Object.fromEntries(Object.entries(heavy).filter(([name]) => template.includes(`.${name}`)));
    const { message, line } = failureOf(`a\n${template.replaceAll("\n", " ")}`, data);
    expect(message).toMatch(/more than \d+ (steps|deep)|longer than \d+ characters/);
    expect(line).toBe(2);
  });

  it.each([
    { what: "too long", template: "x".repeat(limits.source + 1), message: /longer than/ },
    { what: "of too many tokens", template: "{{1}}".repeat(limits.tokens), message: /tokens/ },
    { what: "of deep blocks", template: "{{if 1}}".repeat(1000), message: /nested/ },
    { what: "of deep definitions", template: '{{block "a" 1}}'.repeat(1000), message: /nested/ },
    { what: "of deep parentheses", template: `{{${"(".repeat(5000)}}}`, message: /nested/ },
    { what: "of a long pipeline", template: `{{1${"|not".repeat(2000)}}}`, message: /nested/ },
    {
      what: "of pipelines in pipelines",
      template: `{{${"(".repeat(40)}1${`${"|not".repeat(100)})`.repeat(40)}}}`,
      message: /nested/,
    },
    { what: "of a long else-if chain", template: `{{if 0}}${"{{else if 0}}".repeat(1000)}{{end}}`, message: /nested/ },
  ])("refuses a template $what", ({ template, message }) => {
    expect(failureOf(template).message).toMatch(message);
  });

  it("renders the deepest nesting that it accepts", () => {
    expect(print(`${"{{with 1}}".repeat(limits.nesting)}{{.}}${"{{end}}".repeat(limits.nesting)}`)).toBe("1");
  });

  it("allows more steps for more data, up to a ceiling", () => {
    const steps = (data) => Number(/\d+/.exec(failureOf("{{range 1000000000}}{{end}}", data).message));
    expect(steps({})).toBe(limits.steps + limits.stepsPerValue);
    expect(steps(heavy)).toBe(limits.mostSteps);
  });

  const env = Array.from({ length: 15_000 }, (_, n) => ({ name: `VAR_${n}`, value: `a value, number ${n}` }));

  it.each([
    "{{range .env}}\n- name: {{.name}}\n  value: {{.value | quote}}{{end}}",
    '{{range .env}}{{if not (hasPrefix "X" .name)}}\n- name: {{printf "%s" .name | quote}}\n  value: {{.value | default "" | quote}}{{end}}{{end}}',
    "{{toYaml .env | nindent 4}}",
    '{{define "env"}}{{toYaml .}}{{end}}{{include "env" .env | indent 2 | trim}}',
    "{{toJson .env}}",
  ])("prints 15,000 variables with %j", (template) => {
    expect(print(template, { env }).match(/VAR_\d+/g)).toHaveLength(15_000);
  });
});
