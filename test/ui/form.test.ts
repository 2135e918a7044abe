import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { z } from "zod";
import { unsupported } from "../../src/api/schema.js";
import { faultKinds } from "../../src/faults/index.js";
import { commonFields } from "../../src/faults/common/spec.js";
import { selectionSpec } from "../../src/selection/common/spec.js";
import { hints } from "../../src/ui/compose/hints.js";
import { preview } from "../../src/ui/compose/preview.js";
import { shapesOf } from "../../src/ui/compose/shapes.js";
import { shownOf, type FieldDraft, type FieldDrafts } from "../../src/ui/form/draft.js";
import { moved, newForm, newStep, specOf, switched, withKind, type Form } from "../../src/ui/form/form.js";
import type { FieldShape, StepType } from "../../src/ui/form/shape.js";
import { readDocuments } from "../../src/yaml/read.js";

const shapes = shapesOf(faultKinds);
const shapeOf = (kind: string) => shapes.faults.find((fault) => fault.kind === kind)!.spec;
const now = Date.parse("2027-03-26T12:00:00Z");

/** What someone would type to get `value`. */
function typed(shape: FieldShape, value): FieldDraft {
  if (shape.type === "list") return value.map((item) => typed(shape.item, item));
  if (shape.type === "map") return Object.keys(value).map((key) => ({ key, value: typed(shape.value, value[key]) }));
  if (shape.type !== "group") return typeof value === "object" ? JSON.stringify(value) : String(value);
  const given = shape.fields.filter(({ name }) => name in value);
  return Object.fromEntries(given.map(({ name, key, shape }) => [key, typed(shape, value[name])]));
}

const shop = { mode: "all", selector: { labelSelectors: [{ key: "app", value: "shop" }] } };
const formOf = (kind: string, spec: FieldDrafts, rest: Partial<Form> = {}): Form => ({
  ...newForm(shapes, "shop"),
  name: "trial",
  fault: { kind, specs: { [kind]: spec } },
  ...rest,
});
const kill = (spec: FieldDrafts = {}, rest = {}) => formOf("PodChaos", { ...shop, action: "pod-kill", ...spec }, rest);

function result(form: Form, known = shapes) {
  const shown = preview(form, known, now);
  const problems = shown.problems.map(({ severity, place, message }) => `${severity} at ${place}: ${message}`);
  return { ...shown, problems, object: JSON.parse(JSON.stringify(readDocuments(shown.yaml)[0])) };
}

describe("an experiment", () => {
  it.each(readdirSync("examples/experiments"))("can be %s", (file) => {
    const [example] = JSON.parse(JSON.stringify(readDocuments(readFileSync(`examples/experiments/${file}`, "utf8"))));
    const { kind, metadata, spec } = example;
    const { object, problems } = result(formOf(kind, typed(shapeOf(kind), spec) as FieldDrafts, metadata));
    expect(object).toEqual({ ...example, metadata: { ...metadata, namespace: "shop" } });
    expect(problems).toEqual([]);
  });

  it("can be of a kind that the form has never heard of", () => {
    const spec = selectionSpec({
      note: z.string().optional(),
      action: z.enum(["skew", "freeze"]),
      offset: z.int().optional().describe("For skew: by how much."),
      clocks: unsupported("no"),
      ...commonFields,
    });
    const known = shapesOf([{ kind: "ClockChaos", spec }]);
    const inSight = (action: string) =>
      shownOf(known.faults[0].spec, { action }, {}).fields.filter(({ isFolded }) => !isFolded);
    expect(inSight("skew").map(({ name }) => name)).toEqual(["selector", "mode", "action", "offset", "duration"]);
    expect(inSight("freeze").map(({ name }) => name)).not.toContain("offset");
    expect(JSON.stringify(known.faults)).not.toContain("clocks");
    expect(result(formOf("ClockChaos", { action: "skew", offset: "5" }), known).object.spec).toEqual({
      action: "skew",
      offset: 5,
    });
  });

  it("leaves out what was typed for another action, mode or target", () => {
    const io = { ...shop, value: "5", volumePath: "/data", action: "fault", delay: "1s", errno: "28" };
    expect(Object.keys(result(formOf("IOChaos", io)).object.spec)).toEqual([
      "selector",
      "mode",
      "action",
      "volumePath",
      "errno",
    ]);
    const http = { ...shop, port: "80", target: "Request", replace: { code: "503" } };
    expect(result(formOf("HTTPChaos", http)).object.spec).not.toHaveProperty("replace");
  });

  it("keeps any text as text", () => {
    const texts = fc.oneof(
      fc.constantFrom("no", "0755", "1e3", "null", "~", "12", "true", '"a"', "a: b\n#"),
      fc.string({ unit: "binary", minLength: 1 }),
    );
    const keeps = fc.property(texts, (text) => {
      const { spec } = result(
        formOf("HTTPChaos", { path: text, request_headers: [{ key: text, value: text }] }),
      ).object;
      expect(spec).toEqual({ path: text, request_headers: { [text]: text } });
    });
    fc.assert(keeps);
  });

  it("gives a plug-in its selector as YAML", () => {
    const { object, problems } = result(kill({ selectorName: "leader", pluginSelector: "lease: db\nlast: 2" }));
    expect([object.spec.selector, problems]).toEqual([{ lease: "db", last: 2 }, []]);
  });

  const labels = (...rows: string[][]) => ({
    selector: { labelSelectors: rows.map(([key, value]) => ({ key, value })) },
  });
  it.each([
    [kill({}, { name: "Big" }), /^error at name: may hold only/],
    [kill({}, { namespace: "" }), /^error at namespace: is required/],
    [kill({ gracePeriod: "0755" }), /^error at fault.gracePeriod: /],
    [kill({ duration: "9999h" }), /^warning at fault.duration: is more than the maximum/],
    [kill({ action: "container-kill" }), /^error at fault.containerNames: the action container-kill needs it/],
    [kill({ selector: { nodes: ["", "", "No Node"] } }), /^error at fault.selector.nodes.2: "No Node" is not/],
    [kill(labels(["", ""])), /^error at fault.selector: is required/],
    [kill(labels(["a", "b"], ["c", "d e"])), /^error at fault.selector.labelSelectors.1: "d e" is not/],
    [kill(labels(["a", "b"], ["", "d"])), /^error at fault.selector.labelSelectors.1: has no key/],
    [kill(labels(["a", "b"], ["a", "d"])), /^error at fault.selector.labelSelectors.1: "a" is here twice/],
    [kill({ selectorName: "leader", pluginSelector: "a: [" }), /^error at fault.pluginSelector: line 1/],
    [
      kill({}, { making: "schedule", timing: { schedule: "@daily", timeZone: "Europe/Pari" } }),
      /^error at timing.timeZone: /,
    ],
    [
      kill({ gracePeriod: "x" }, { making: "schedule", timing: { schedule: "@daily" } }),
      /^error at fault.gracePeriod: /,
    ],
  ])("has problem %# at its field", (form, problem) => {
    expect(result(form).problems).toEqual([expect.stringMatching(problem)]);
  });

  it("keeps each kind's fields, and shares its aim among them", () => {
    const { fault } = kill({ gracePeriod: "5" });
    const other = withKind(fault, "IOChaos", shapes);
    expect(specOf(other)).toMatchObject({ ...shop, action: "latency" });
    expect(specOf(withKind(other, "PodChaos", shapes))).toMatchObject(specOf(fault));
  });
});

it("has no hint for a field that does not exist", () => {
  const pathsIn = (shape: FieldShape, path: string): string[] => {
    if (shape.type === "group")
      return shape.fields.flatMap(({ name, shape }) => [`${path}.${name}`, ...pathsIn(shape, `${path}.${name}`)]);
    return shape.type === "list" ? pathsIn(shape.item, path) : shape.type === "map" ? pathsIn(shape.value, path) : [];
  };
  const known = [
    ...shapes.faults.flatMap(({ kind, spec }) => pathsIn(spec, `.${kind}`)),
    ...Object.values(shapes.steps).flatMap((step) => pathsIn(step, ".Step")),
    ...pathsIn(shapes.timing, ".Schedule"),
  ];
  expect(Object.keys(hints).filter((end) => !known.some((path) => path.endsWith(`.${end}`)))).toEqual([]);
});

it.each([{ schedule: "30 9 * * *", timeZone: "Europe/Paris" }, { schedule: "CRON_TZ=Europe/Paris 30 9 * * *" }])(
  "gives the next runs of %j across a change of the clocks",
  (timing) => {
    const { runs } = result(formOf("PodChaos", {}, { making: "schedule", timing }));
    expect(runs?.zone).toBe("Europe/Paris");
    expect(runs?.times.slice(0, 2)).toEqual(["2027-03-27T08:30:00.000Z", "2027-03-28T07:30:00.000Z"]);
  },
);

describe("a workflow", () => {
  const http = { url: "http://shop/", criteria: { statusCode: "200" } };
  const begun = switched(kill({ duration: "20s" }), { making: "workflow" }, shapes);
  function adding(form: Form, type: StepType, fields: FieldDrafts = {}): Form {
    const step = newStep(type, form, shapes);
    return { ...form, steps: [...form.steps, { ...step, fields: { ...step.fields, ...fields } }] };
  }
  const outline = (form: Form) => {
    const { object, problems } = result(form);
    expect(problems).toEqual([]);
    return object.spec.templates.map(({ name, templateType, children, deadline }) =>
      [name, templateType, children ?? deadline].join(" ").trim(),
    );
  };

  it("begins as the experiment, whose duration becomes the deadline", () => {
    expect(outline(begun)).toEqual(["main Serial fault-1", "fault-1 PodChaos 20s"]);
  });

  it("follows the experiment until a step is edited, and then keeps its own", () => {
    const revisited = (form: Form) => {
      const experiment = switched(form, { making: "experiment" }, shapes);
      return switched({ ...experiment, fault: kill({ duration: "5s" }).fault }, { making: "workflow" }, shapes);
    };
    expect(outline(revisited(begun))).toContain("fault-1 PodChaos 5s");
    const edited = adding(begun, "pause");
    expect(outline(revisited(edited))).toEqual(outline(edited));
  });

  it("has its guard beside the steps and its pause between them, under names that the user has not taken", () => {
    const form = adding(adding(begun, "check", { name: "main", statusCheck: { http } }), "pause");
    expect(
      outline({
        ...form,
        steps: moved(form.steps, 2, 0),
        workflow: { order: "Serial", pause: "5s" },
        isGuarded: true,
        guard: { http },
      }),
    ).toEqual([
      "main-2 Parallel guard,steps",
      "guard StatusCheck",
      "steps Serial pause-3,rest,fault-1,rest,main",
      "rest Suspend 5s",
      "pause-3 Suspend 10s",
      "fault-1 PodChaos 20s",
      "main StatusCheck",
    ]);
  });

  it("nests a parallel group, which has no pauses", () => {
    const [first, second, group] = adding(adding(begun, "pause"), "group", { order: "Parallel", pause: "5s" }).steps;
    expect(outline({ ...begun, steps: [{ ...group, steps: [first, second] }] }).slice(0, 2)).toEqual([
      "main Serial group-3",
      "group-3 Parallel fault-1,pause-2",
    ]);
  });

  it("can be what a Schedule runs", () => {
    const { object, problems } = result({
      ...begun,
      making: "schedule",
      runs: "workflow",
      timing: { schedule: "@daily" },
    });
    expect(problems).toEqual([]);
    expect(object.spec).toEqual({ schedule: "@daily", type: "Workflow", workflow: result(begun).object.spec });
  });

  it("compares with a number or a boolean, or in quotes with text", () => {
    const json = ["1.5", "true", '"true"', "007"].map((value) => ({ path: "$.a", value }));
    const form = adding(begun, "check", { statusCheck: { http: { ...http, criteria: { statusCode: "200", json } } } });
    const { criteria } = result(form).object.spec.templates[2].statusCheck.http;
    expect(criteria.json.map(({ value }) => value)).toEqual([1.5, true, "true", "007"]);
  });

  it.each([
    [{ ...begun, steps: [] }, /^error at steps: has no step/],
    [adding(begun, "group"), /^error at step2.steps: has no step/],
    [adding(begun, "pause", { name: "fault-1" }), /^error at step2.name: /],
    [adding(begun, "pause", { name: "" }), /^error at step2.name: is required/],
    [adding(begun, "pause", { deadline: "" }), /^error at step2.deadline: is required/],
    [adding(begun, "fault", { weight: "11" }), /^error at step2.weight: /],
    [
      adding(begun, "fault", { probes: [{ name: "up", mode: "Edge", http: { ...http, url: "x" } }] }),
      /^error at step2.probes.0.http.url: /,
    ],
    [{ ...adding(begun, "pause"), workflow: { order: "Serial", pause: "soon" } }, /^error at workflow.pause: /],
    [{ ...begun, isGuarded: true }, /^error at guard.http.url: is required/],
  ])("has problem %# at its field", (form, problem) => {
    expect(result(form).problems).toEqual([expect.stringMatching(problem)]);
  });
});
