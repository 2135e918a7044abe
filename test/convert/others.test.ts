import fc from "fast-check";
import { compileGlob } from "../../src/api/io/glob.js";
import { globOf } from "../../src/convert/path-glob.js";
import { converted, example, oldIoChaos, saying } from "./support.js";

describe("a krkn hijack", () => {
  const file = example("krkn-hijack");

  it("becomes a ServiceHijack", () => {
    const { objects, spec, errors } = converted(file);
    expect([objects[0].metadata, errors]).toEqual([{ name: "web-hijack", namespace: "default" }, []]);
    expect(spec).toMatchObject({ serviceName: "web", serviceTargetPort: 8080, chaosDuration: 30 });
    expect(spec.plan[0].steps.GET).toEqual([
      { duration: 15, status: 500, mimeType: "application/json", payload: '{"error": "down"}\n' },
      { duration: 15, status: 201, mimeType: "text/plain", payload: "no" },
    ]);
  });

  it.each([
    ["status: 401", "status: 401, delay: 1", 1, /^18: plan\[0\].steps.POST\[0\].delay: is not carried over/],
    ["status: 401", "status: 4010", 0, /^18: plan\[0\].steps.POST\[0\].status: must have three digits/],
    ["service_name: web", "service_name: ''", 0, /^2: service_name: is blank/],
  ])("with %s as %s", (from, to, count, why) => {
    const { objects, errors } = converted(file.replace(from, to));
    expect([objects.length, errors]).toEqual([count, saying(why)]);
  });
});

describe("an IoChaos", () => {
  const volume = { volumePath: "/data" };
  const selector = { labelSelectors: { app: "db" } };
  const io = (spec, options = volume) =>
    converted(
      {
        apiVersion: "chaos-mesh.org/v1alpha1",
        kind: "IoChaos",
        metadata: { name: "io" },
        spec: { mode: "all", selector, ...spec },
      },
      options,
    );

  it("becomes a Schedule if it has a scheduler", () => {
    expect(converted(oldIoChaos, volume)).toMatchObject({
      errors: [],
      spec: {
        schedule: "@every 10m",
        type: "IOChaos",
        ioChaos: { action: "fault", errno: 28, percent: 50, methods: ["write"], duration: "30s" },
      },
    });
  });

  it.each([
    [{ action: "delay", delay: "1ms", path: "" }, [{ action: "latency", delay: "1ms" }], []],
    [{ action: "errno" }, [{ action: "fault", errno: "random" }], []],
    [{ action: "mixed", delay: "1ms", errno: "5" }, [{ action: "latency" }, { action: "fault", errno: 5 }], []],
    [{ action: "mixed", delay: "1ms", mode: "one" }, [{ action: "fault" }], [/spec.delay: is not carried over/]],
    [{ action: "errno", path: "a|b" }, [], [/cannot be written as a glob/]],
    [{ action: "errno", selector: {} }, [], [/not taken as every pod/]],
    [{ action: "errno", selector: { ...selector, zone: "a" } }, [], [/selector.zone/]],
    [{ action: "errno", layer: "block" }, [], [/layer/]],
  ])("%j", (given, specs, errors) => {
    expect(io(given)).toMatchObject({ objects: specs.map((spec) => ({ spec })), errors: saying(...errors) });
  });

  it("needs its volume", () => {
    expect(io({ action: "errno" }, {})).toMatchObject({ objects: [], errors: saying(/--volume-path/) });
  });

  it("hits the files that its expression matched", () => {
    const joined = (parts, minLength) =>
      fc.array(fc.constantFrom(...parts), { minLength, maxLength: 4 }).map((all) => all.join(""));
    const regexes = fc.tuple(
      fc.constantFrom("", "^"),
      joined(["a", "b", "/", "\\.", ".*", "\\$", ","], 1),
      fc.constantFrom("", "$"),
    );
    const paths = fc.array(joined(["a", "b", ".", "$", ","], 1), { minLength: 1, maxLength: 3 });
    // Lint refuses a glob that no path can match.
    const matches = (glob, path) => {
      try {
        return compileGlob(glob)(path);
      } catch (error) {
        expect(error.message).toContain("can match nothing");
        return false;
      }
    };
    const agrees = (regex, names) => {
      const path = names.join("/");
      fc.pre(!names.includes(".") && !names.includes(".."));
      expect(matches(globOf(regex.join(""), "/data/"), `/data/${path}`)).toBe(new RegExp(regex.join("")).test(path));
    };
    fc.assert(fc.property(regexes, paths, agrees), { seed: 1, numRuns: 1000 });
  });
});
