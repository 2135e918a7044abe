import fc from "fast-check";
import { compile, printed, TemplateError } from "../../src/template/index.js";
import { describeIf } from "../support/needs.js";
import { data, invalid, valid } from "./cases.js";
import { printfCalls, programs, tokenSoup, yamlCalls } from "./generate.js";
import { hasGo, renderWithGo } from "./go.js";

function render({ template, data }) {
  try {
    return { output: printed(compile(template).render(data)) };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { error: error.message };
  }
}

/** Messages are our own, so two errors agree whatever they say. */
function compare(cases) {
  const theirs = renderWithGo(cases);
  const results = cases.map((one, index) => ({ ...one, go: theirs[index], ours: render(one) }));
  return {
    differences: results.filter(({ go, ours }) => go.output !== ours.output),
    rendered: results.filter(({ go }) => go.error === undefined),
    refused: results.filter(({ go }) => go.error !== undefined),
  };
}

const withData = (template) => ({ template, data });
const brief = (results) => results.slice(0, 10).map((one) => (one.data === data ? { ...one, data: "" } : one));

describeIf(hasGo, "Go, with Sprig in its module cache or within reach")("compared with Go's text/template", () => {
  // The first run compiles Sprig.
  beforeAll(() => void renderWithGo([]), 600_000);

  it.each(Object.entries(valid))("prints the same for %s", (_, templates) => {
    const { differences, refused } = compare(templates.map(withData));
    expect(brief(refused)).toEqual([]);
    expect(brief(differences)).toEqual([]);
  });

  it("refuses what Go refuses", () => {
    const { differences, rendered } = compare(invalid.map(withData));
    expect(brief(rendered)).toEqual([]);
    expect(brief(differences)).toEqual([]);
  });

  it.each([
    { what: "templates", cases: programs.map(withData), count: 400 },
    { what: "printf directives", cases: printfCalls, count: 1500 },
    { what: "values for toYaml and toJson", cases: yamlCalls, count: 600 },
  ])("prints the same for generated $what", ({ cases, count }) => {
    const { differences, rendered } = compare(fc.sample(cases, count));
    expect(brief(differences)).toEqual([]);
    expect(rendered.length).toBeGreaterThan(count / 2);
  });

  it("parses tokens in any order as Go does", () => {
    const { differences, rendered } = compare(fc.sample(tokenSoup, 1500).map(withData));
    expect(brief(differences.filter(({ go }) => !/<no value>|<nil>/.test(go.output ?? "")))).toEqual([]);
    expect(rendered.length).toBeGreaterThan(50);
  });
});
