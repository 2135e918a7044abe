import { converted, engine, example, saying, shapeOf, templateOf } from "./support.js";

const argo = (main, templates = [], more = {}) => ({
  apiVersion: "argoproj.io/v1alpha1",
  kind: "Workflow",
  metadata: { generateName: "drill-" },
  spec: {
    entrypoint: "main",
    templates: [{ name: "main", ...main }, { name: "wait", suspend: { duration: "5" } }, ...templates],
    ...more,
  },
});
const wait = (name, more = {}) => ({ name, template: "wait", ...more });
const run = (name, more = {}) => ({ name, template: name, ...more });
const shell = (name, line) => ({ name, container: { image: "busybox", command: ["sh", "-c"], args: [line] } });
const holding = (name, object, container = { image: "litmuschaos/litmus-checker" }) => ({
  name,
  container,
  inputs: { artifacts: [{ name, path: "/tmp/e.yaml", raw: { data: JSON.stringify(object) } }] },
});
const shaped = (...parts) => {
  const { spec, errors } = converted(argo(...parts));
  return [spec && shapeOf(spec), ...errors];
};

describe("a CronWorkflow", () => {
  const cron = example("litmus-cron");

  it("becomes a Schedule, less its install and revert steps", () => {
    const { objects, spec, errors, notes } = converted(cron);
    expect(errors).toEqual([]);
    expect(notes).toMatch(/"install" only installs[^]*"revert" only installs/);
    expect(objects[0]).toMatchObject({ kind: "Schedule", metadata: { name: "hourly-kill", namespace: "default" } });
    expect(spec).toMatchObject({
      schedule: "10 0-23 * * *",
      timeZone: "Asia/Calcutta",
      concurrencyPolicy: "Forbid",
      type: "Workflow",
    });
    expect(shapeOf(spec.workflow)).toBe("(kill-web-first kill-web)");
    expect(templateOf(spec.workflow, "kill-web")).toMatchObject({
      weight: 7,
      deadline: "28s",
      schedule: { schedule: "@every 10s", podChaos: { gracePeriod: 0, selector: { namespaces: ["default"] } } },
      probes: [{ name: "front-page", mode: "Continuous", http: { url: "http://web.default.svc" } }],
    });
  });

  it("reads objects in folded text", () => {
    const folded = cron
      .replaceAll("data: |", "data: >")
      .replace(/^( {18}(?:apiVersion|kind|metadata: \{).*\n)/gm, "$1\n");
    expect(converted(folded).spec).toEqual(converted(cron).spec);
  });

  it("names the line of an unknown field inside an engine", () => {
    const text = cron.replace("appkind: deployment", "appsort: deployment");
    const line = text.split("\n").findIndex((each) => each.includes("appsort")) + 1;
    expect(converted(text).errors).toEqual([`${line}: spec.appinfo.appsort: is not carried over`]);
  });

  it.each([
    ["", { spec: { concurrencyPolicy: "Allow" } }, []],
    ["failedJobsHistoryLimit: 2", { spec: { historyLimit: 5 } }, []],
    ["concurrencyPolicy: Replace", { spec: { concurrencyPolicy: "Forbid" } }, [/Replace/]],
    ["suspend: true", { metadata: { annotations: { "experiment.chaos-mesh.org/pause": "true" } } }, []],
  ])("with %j", (line, object, errors) => {
    expect(converted(cron.replace("concurrencyPolicy: Forbid", line))).toMatchObject({
      objects: [object],
      errors: saying(...errors),
    });
  });

  it.each([
    ["value: default }", "value: default, odd: 1 }"],
    ["args: [-file=/tmp/engine.yaml]", "odd: 1"],
    ["path: /tmp/engine.yaml", "odd: 1"],
  ])("names an unknown field beside %s", (from, to) => {
    expect(converted(cron.replace(from, to)).errors).toEqual(saying(/\.odd: is not carried over/));
  });

  it("refuses a bad zone, and fits a long name", () => {
    expect(converted(cron.replace("Asia/Calcutta", "Mars/Base"))).toMatchObject({
      objects: [],
      errors: saying(/timeZone/),
    });
    expect(converted(cron.replace("hourly-kill", "a".repeat(70))).objects[0].metadata.name).toHaveLength(51);
  });
});

describe("steps", () => {
  it.each([
    [{ steps: [[wait("a")], [wait("b"), wait("c")]] }, "[a (b c)]"],
    [{ steps: [[wait("a"), wait("b")]], parallelism: 1 }, "[a b]"],
    [{ steps: [[wait("a", { withItems: [1, 2] })]] }, "(a a-2)"],
    [{ steps: [[wait("a", { withItems: [] })]] }, "a"],
    [{ steps: [[wait("a", { when: "1 > 2" })], [wait("b")]] }, "b", /when: .*Left out: the step "a"/],
    [{ steps: [[run("main")], [wait("b")]] }, "b", /from within itself/],
    [{ steps: [[run("wiat")], [wait("b")]] }, "b", /did you mean wait/],
    [{ steps: [[wait("a")]], retryStrategy: { limit: 2 } }, "a", /retryStrategy: is not carried over/],
    [{ steps: [[wait("a")]], synchronization: { mutex: { name: "m" } } }, undefined, /lock/, /no step/],
  ])("%j", (main, shape, ...errors) => {
    expect(shaped(main)).toEqual([shape, ...saying(...errors)]);
  });

  it("refuses a workflow that waits for approval", () => {
    expect(shaped({ steps: [[run("ask")], [wait("b")]] }, [{ name: "ask", suspend: {} }])).toEqual([
      undefined,
      ...saying(/waits for a person/),
    ]);
  });

  it("keeps a time limit", () => {
    const { spec } = converted(argo({ steps: [[wait("a")], [wait("b")]] }, [], { activeDeadlineSeconds: 7 }));
    expect(templateOf(spec, spec.entry).deadline).toBe("7s");
  });

  it("refuses a workflow that a limit of 0 has stopped", () => {
    expect(shaped({ steps: [[wait("a")]] }, [], { activeDeadlineSeconds: 0 })).toEqual([undefined, ...saying(/is 0/)]);
  });

  it("names the steps that ran during a fault, and now come after it", () => {
    const apply = holding("apply", engine("pod-network-loss"), shell("", "kubectl apply -f /tmp/e.yaml").container);
    expect(shaped({ steps: [[run("apply")], [run("load")]] }, [apply, shell("load", "true")])).toEqual([
      "[apply load]",
      ...saying(/later steps wait for the fault's end/),
    ]);
  });

  it("refuses templates that double at each level", () => {
    const levels = Array.from({ length: 40 }, (_, n) => ({
      name: `t${n}`,
      steps: [[run(`t${n + 1}`), run(`t${n + 1}`)]],
    }));
    expect(shaped({ steps: [[run("t0")]] }, [...levels, shell("t40", "true")])).toEqual([
      undefined,
      ...saying(/more than 1000 steps/),
    ]);
  });

  it("leaves out a fault that Pillion lacks, and keeps the rest", () => {
    const templates = [holding("hog", engine("pod-cpu-hog")), holding("loss", engine("pod-network-loss"))];
    expect(shaped({ steps: [[run("hog")], [run("loss")]] }, templates)).toEqual([
      "loss",
      ...saying(/no "pod-cpu-hog"/),
    ]);
  });

  it("does not run an engine that a step deletes", () => {
    const by = (verb) =>
      holding(verb, engine("pod-network-loss"), shell("", `kubectl ${verb} -f /tmp/e.yaml`).container);
    expect(shaped({ steps: [[run("apply")], [run("delete")]] }, [by("apply"), by("delete")])).toEqual(["apply"]);
  });
});

describe("a DAG", () => {
  const after = (name, ...dependencies) => wait(name, { dependencies });
  it.each([
    [
      { tasks: [after("d", "b", "c"), after("b", "a"), wait("c", { depends: "a.Succeeded" }), after("a")] },
      "[a (b c) d]",
    ],
    [{ tasks: [after("a"), after("b", "a"), after("c")] }, "([a b] c)"],
    [{ tasks: [after("a"), after("b", "a"), after("c")], target: "b" }, "[a b]"],
    [{ tasks: [after("a"), after("b"), after("c", "a", "b"), after("d", "b")] }, "[(a b) (c d)]", /wait for more/],
    [
      { tasks: [after("a"), wait("b", { depends: "a.Failed" }), after("c", "b")] },
      "a",
      /is a condition/,
      /waits for "b"/,
    ],
    [{ tasks: [after("load")], target: "laod" }, undefined, /did you mean load\? Left out/, /no step/],
    [
      { tasks: [after("a"), after("b"), after("c", "a", "b"), wait("d", { dependencies: ["b"], odd: 1 })] },
      "[(a b) (c d)]",
      /wait for more/,
      /odd: is not carried over/,
    ],
    [{ tasks: [after("a", "b"), after("b", "a"), after("c")] }, "c", /waits for "a"/, /waits for "b"/],
  ])("%j", (dag, shape, ...errors) => {
    expect(shaped({ dag })).toEqual([shape, ...saying(...errors)]);
  });

  const beside = [run("check"), after("a"), after("b", "a")];
  const goesOn = /dag.failFast: .* if a container within "check" fails, .* failFast: false/;
  it.each([
    ["by default", { tasks: beside }, {}, "(check [a b])", goesOn],
    ["when it is written", { tasks: beside, failFast: true }, {}, "(check [a b])", goesOn],
    ["with one task at a time", { tasks: [run("check"), after("a")] }, { parallelism: 1 }, "[check a]", goesOn],
    ["not when it is off", { tasks: beside, failFast: false }, {}, "(check [a b])"],
    ["not when all has started", { tasks: [run("check"), after("a")], failFast: true }, {}, "(check a)"],
    ["not for a Task's own branch", { tasks: [run("check"), after("b", "check"), after("a")] }, {}, "(check>b a)"],
    [
      "not for a Task that may fail",
      { tasks: beside.with(0, run("check", { continueOn: { failed: true } })) },
      {},
      "(check [a b])",
    ],
  ])("has an error for failFast: %s", (_, dag, more, shape, ...errors) => {
    expect(shaped({ dag, ...more }, [shell("check", "true")])).toEqual([shape, ...saying(...errors)]);
  });
});

describe("containers", () => {
  it("runs the later steps only if a Task succeeds, unless they go on in Argo too", () => {
    const steps = (more) => ({ steps: [[run("check", more)], [wait("a")], [wait("b")]] });
    const { spec } = converted(argo(steps({}), [shell("check", "true")]));
    expect(shapeOf(spec)).toBe("check>[a b]");
    expect(templateOf(spec, "check").conditionalBranches[0].expression).toBe("exitCode == 0");
    expect(shaped(steps({ continueOn: { failed: true } }), [shell("check", "true")])).toEqual(["[check a b]"]);
  });

  it.each([
    "kubectl apply -f https://example.com/app.yaml",
    "kubectl delete chaosengine x; kubectl delete deployment load",
    "kubectl delete chaosengine/x deployment/load",
    "kubectl delete chaosengine x & touch done",
    "sleep 30",
  ])("keeps %j as a Task", (line) => {
    expect(shaped({ steps: [[run("do")]] }, [shell("do", line)])).toEqual(["do"]);
  });

  it("has an error for a check that would no longer stop the later steps", () => {
    const steps = (more) => ({ steps: [[run("check", more)], [wait("a")]] });
    const check = [{ ...shell("check", "true"), activeDeadlineSeconds: 9 }];
    expect(shaped(steps({}), check)).toEqual(["[[check] a]", ...saying(/later steps still run/)]);
    expect(shaped(steps({ continueOn: { failed: true } }), check)).toEqual(["[[check] a]"]);
  });

  it("leaves out a daemon, for which the later steps would wait for ever", () => {
    const load = { ...shell("load", "httpd -f"), daemon: true };
    expect(shaped({ steps: [[run("load")], [wait("a")]] }, [load])).toEqual(["a", ...saying(/daemon: .*Left out/)]);
  });

  it("keeps a script's dollars from the kubelet", () => {
    const { spec } = converted(argo({ script: { image: "busybox", command: ["sh"], source: "echo $$ $(N) $N" } }));
    expect(spec.templates[0].task.container.args).toEqual(["-c", "echo $$$ $$(N) $N"]);
  });

  it("drops the step that installs faults from the hub", () => {
    const install = shell("do", "kubectl apply -f https://hub.litmuschaos.io/api/chaos/1?file=a.yaml -n x ; sleep 30");
    expect(shaped({ steps: [[run("do")], [wait("a")]] }, [install])).toEqual(["a"]);
  });

  it("carries over a script, its user and its volume, and names the account", () => {
    const script = {
      image: "python",
      command: ["python"],
      source: "print(1)\n",
      env: [{ name: "N", value: 1 }],
      volumeMounts: [{ name: "v", mountPath: "/v" }],
    };
    const volumes = [{ name: "v", emptyDir: {} }];
    const { spec, errors } = converted(
      argo({ script }, [], { volumes, securityContext: { runAsUser: 7 }, serviceAccountName: "argo" }),
    );
    expect(spec.templates[0].task).toMatchObject({
      volumes,
      container: { args: ["-c", "print(1)\n"], env: [{ name: "N", value: "1" }], securityContext: { runAsUser: 7 } },
    });
    expect(errors).toEqual(saying(/serviceAccountName: .*rights/));
  });
});

describe("parameters", () => {
  const body = holding(
    "body",
    engine("pod-http-modify-body", { RESPONSE_BODY: "{{ inputs.parameters.text }} {{mine}}" }),
  );
  body.inputs.parameters = [{ name: "text" }];
  const flow = (value) =>
    argo(
      { steps: [[run("body", { arguments: { parameters: [{ name: "text", value: "{{workflow.parameters.p}}" }] } })]] },
      [body],
      { arguments: { parameters: [{ name: "p", value }] } },
    );
  const bodyOf = ({ spec }) => spec.templates[0].httpChaos.replace.bodyText;

  it("stay text inside an engine", () => {
    expect(bodyOf(converted(flow('a": "b\n$& #')))).toBe('a": "b\n$& # {{mine}}');
    expect(bodyOf(converted(flow("{{workflow.name}}")))).toBe("drill {{mine}}");
  });

  describe("that the cluster holds leave out the fault, and neither widen it nor take a default", () => {
    const valueFrom = { configMapKeyRef: { name: "drill", key: "hosts" } };
    const loss = (name, declared) => {
      const template = holding(name, engine("pod-network-loss", { DESTINATION_HOSTS: "{{inputs.parameters.to}}" }));
      return { ...template, inputs: { ...template.inputs, parameters: [{ name: "to", default: "", ...declared }] } };
    };
    const given = { arguments: { parameters: [{ name: "to", valueFrom }] } };
    it.each([
      ["a step's argument", argo({ steps: [[run("loss", given)]] }, [loss("loss", {})])],
      ["a template's input", argo({ steps: [[run("loss")]] }, [loss("loss", { valueFrom })])],
      ["the entry's argument", argo(loss("main", {}), [], given)],
    ])("%s", (_, input) => {
      const { objects, errors } = converted(input);
      expect([objects, errors.join()]).toEqual([[], expect.stringMatching(/inputs.parameters.to}}" has no value/)]);
    });
  });

  it("are settled before the entry takes them", () => {
    const main = { ...body, name: "main" };
    const parameters = [{ name: "text", value: "{{workflow.name}}" }];
    expect(bodyOf(converted(argo(main, [], { arguments: { parameters } })))).toBe("drill {{mine}}");
  });

  it("are named if they have no value, and taken from a flag", () => {
    expect(converted(flow(undefined)).errors).toContainEqual(expect.stringContaining("--parameter p=VALUE"));
    expect(bodyOf(converted(flow("a"), { parameter: new Map([["p", "b"]]) }))).toBe("b {{mine}}");
  });
});
