import { parseSelector } from "../../src/convert/common/labels.js";
import { converted, engine, envOf, saying, shapeOf, templateOf } from "./support.js";

const cart = { namespaces: ["shop"], labelSelectors: { app: "cart" } };

describe("HTTP faults", () => {
  it("turns a 500 on port 80 into an inbound HTTPChaos", () => {
    const variables = {
      STATUS_CODE: "500",
      TARGET_SERVICE_PORT: "80",
      MODIFY_RESPONSE_BODY: "true",
      SOCKET_PATH: "/run/x",
    };
    const { objects, errors, notes } = converted(engine("pod-http-status-code", variables));
    expect(errors).toEqual([]);
    expect(notes).toContain("no use for SOCKET_PATH");
    expect(objects).toEqual([
      {
        apiVersion: "chaos-mesh.org/v1alpha1",
        kind: "HTTPChaos",
        metadata: { name: "drill", namespace: "litmus" },
        spec: {
          mode: "one",
          selector: cart,
          direction: "inbound",
          port: 80,
          device: "eth0",
          target: "Response",
          replace: { code: 500, statusBody: true, contentType: "text/plain" },
          duration: "1m",
        },
      },
    ]);
  });

  it.each([
    [
      "latency",
      { LATENCY: "1500", TOXICITY: "50", PROXY_PORT: "21000" },
      { delay: "1.5s", percent: 50, proxyPort: 21000 },
    ],
    ["latency", { TOXICITY: "0", NETWORK_INTERFACE: "net1" }, { delay: "6s", percent: 0, device: "net1" }],
    ["reset-peer", { RESET_TIMEOUT: "250" }, { reset: "250ms" }],
    ["status-code", { STATUS_CODE: "" }, { replace: { code: "random" } }],
    [
      "status-code",
      { STATUS_CODE: "502, 503", RESPONSE_BODY: "no" },
      { replace: { codes: [502, 503], bodyText: "no" } },
    ],
    ["status-code", { STATUS_CODE: "204" }, { replace: { code: 204 } }],
    [
      "modify-header",
      { HEADERS_MAP: '{"a": "1", "b": ""}', HEADER_MODE: "request" },
      { target: "Request", replace: { headers: { a: "1", b: "" } } },
    ],
    [
      "modify-body",
      { RESPONSE_BODY: " {{x}}\n", CONTENT_ENCODING: "gzip" },
      { replace: { bodyText: " {{x}}\n", contentEncoding: "gzip" } },
    ],
  ])("%s with %j", (fault, variables, spec) => {
    expect(converted(engine(`pod-http-${fault}`, variables))).toMatchObject({ errors: [], spec });
  });
});

describe("packet faults", () => {
  it.each([
    [
      "latency",
      { JITTER: "20", CORRELATION: "25" },
      { action: "delay", direction: "to", delay: { latency: "2s", jitter: "20ms", correlation: "25" } },
    ],
    ["loss", { NETWORK_PACKET_LOSS_PERCENTAGE: "2.5" }, { action: "loss", loss: { loss: "2.5" } }],
    ["corruption", { NETWORK_INTERFACE: "net1" }, { corrupt: { corrupt: "100" }, device: "net1" }],
    [
      "duplication",
      { DESTINATION_IPS: "10.0.0.0/8, fd00::7|80", DESTINATION_HOSTS: "db|5432|5433", DESTINATION_PORTS: "53" },
      { externalTargets: ["10.0.0.0/8", "[fd00::7]:80", "db:5432", "db:5433", "0.0.0.0/0:53"] },
    ],
    [
      "rate-limit",
      { PEAK_RATE: "2mbit", MIN_BURST: "1540" },
      { bandwidth: { rate: "1mbit", buffer: 32768, limit: 2097152, peakrate: 2e6, minburst: 1540 } },
    ],
    [
      "partition",
      { DESTINATION_HOSTS: "db" },
      { action: "partition", mode: "all", direction: "both", externalTargets: ["db"] },
    ],
  ])("%s with %j", (fault, variables, spec) => {
    expect(converted(engine(`pod-network-${fault}`, variables))).toMatchObject({ errors: [], spec });
  });
});

describe("targets", () => {
  const pods = { mode: "all", selector: { pods: { shop: ["a", "b"] } } };
  it.each([
    [{ PODS_AFFECTED_PERC: "0" }, {}, { mode: "one" }],
    [{ PODS_AFFECTED_PERC: "50" }, {}, { mode: "fixed-percent", value: "50" }],
    [{ PODS_AFFECTED_PERC: "100" }, {}, { mode: "all" }],
    [{ SEQUENCE: "serial" }, {}, { mode: "one" }],
    [{ TARGET_PODS: "a, b" }, {}, pods],
    [{}, { selectors: { pods: [{ namespace: "shop", names: "a,b" }] } }, pods],
    [{ NODE_LABEL: "zone=a" }, {}, { selector: { ...cart, nodeSelectors: { zone: "a" } } }],
    [{}, { appinfo: { applabel: "app=cart" } }, { selector: { namespaces: ["litmus"] } }],
    [
      {},
      { selectors: { workloads: [{ kind: "statefulset", namespace: "db", labels: "a=b,c notin (d,e)" }] } },
      {
        selector: {
          namespaces: ["db"],
          labelSelectors: { a: "b" },
          expressionSelectors: [
            { key: "c", operator: "NotIn", values: ["d", "e"] },
            { key: "statefulset.kubernetes.io/pod-name", operator: "Exists" },
          ],
        },
      },
    ],
  ])("%j and %j", (variables, more, spec) => {
    expect(converted(engine("pod-network-loss", variables, more))).toMatchObject({ errors: [], spec });
  });

  it("fills in a blank target from the flags, and no other", () => {
    const flags = { appNamespace: "bank", appLabel: parseSelector("app=till") };
    const blank = engine("pod-network-loss", {}, { appinfo: { appns: "", applabel: "", appkind: "" } });
    expect(converted(blank, flags).spec.selector).toEqual({ namespaces: ["bank"], labelSelectors: { app: "till" } });
    const full = converted(engine("pod-network-loss"), flags);
    expect(full.spec.selector).toEqual(cart);
    expect(full.notes).toContain("--app-label is not used");
  });
});

describe("a limit that cannot be carried over", () => {
  it.each([
    ["loss", {}, { appinfo: { appns: "shop", applabel: " " } }, /applabel: is blank.*--app-label/],
    ["loss", {}, { annotationCheck: "true" }, /annotationCheck/],
    ["loss", {}, { selectors: { workloads: [{ names: "cart" }] } }, /names workloads/],
    ["loss", { SOURCE_PORTS: "80" }, {}, /every packet would be hit/],
    ["loss", { DESTINATION_PORTS: "!53" }, {}, /spares ports/],
    ["loss", { DESTINATION_HOSTS: " , " }, {}, /lists nothing/],
    ["loss", { DESTINATION_IPS: "10.0.0.0/99" }, {}, /would refuse.*externalTargets/],
    ["loss", { NODE_LABEL: "zone!=a" }, {}, /key=value/],
    ["loss", { TOTAL_CHAOS_DURATION: "30s" }, {}, /env\[0\]: TOTAL_CHAOS_DURATION: "30s" is not a whole number/],
    ["loss", { TOTAL_CHAOS_DURATION: "90000" }, {}, /--max-duration/],
    ["partition", { POD_SELECTOR: "app:db" }, {}, /what is spared/],
    ["partition", { POLICY_TYPES: "egress" }, {}, /replies/],
  ])("leaves out %s with %j and %j", (fault, variables, more, why) => {
    expect(converted(engine(`pod-network-${fault}`, variables, more))).toMatchObject({
      objects: [],
      errors: saying(why),
    });
  });

  it.each([
    [{ SEQUENCE: "serial", PODS_AFFECTED_PERC: "100" }, { mode: "one" }, /in turn/],
    [{ PODS_AFFECTED_PERC: "20-60" }, { value: "20" }, /is a range/],
    [{ SOURCE_PORTS: "80", DESTINATION_HOSTS: "db" }, { externalTargets: ["db"] }, /SOURCE_PORTS/],
  ])("narrows %j, and says so", (variables, spec, why) => {
    expect(converted(engine("pod-network-loss", variables))).toMatchObject({ spec, errors: saying(why) });
  });
});

describe("variables", () => {
  const defaults = {
    apiVersion: "litmuschaos.io/v1alpha1",
    kind: "ChaosExperiment",
    metadata: { name: "pod-network-latency" },
    spec: {
      definition: {
        image: "x",
        env: envOf({ NETWORK_LATENCY: "300", JITTER: "9", TOTAL_CHAOS_DURATION: "5", CORRELATION: "5" }),
      },
    },
  };

  it("takes the flag over the engine over the ChaosExperiment, and an empty one as Litmus's default", () => {
    const input = [
      engine("pod-network-latency", { JITTER: "1", TOTAL_CHAOS_DURATION: "", CORRELATION: "6" }),
      defaults,
    ];
    const { spec, errors } = converted(input, { env: new Map([["CORRELATION", "7"]]) });
    expect(errors).toEqual([]);
    expect(spec).toMatchObject({ delay: { latency: "300ms", jitter: "1ms", correlation: "7" }, duration: "1m" });
  });

  it("names unknown fields and variables, and gives the rest", () => {
    const { spec, errors } = converted(engine("pod-network-latency", { JITER: "1" }, { colour: "red" }));
    expect(spec.action).toBe("delay");
    expect(errors).toEqual(
      saying(/env\[0\]: the variable "JITER".*did you mean JITTER/, /spec.colour: is not carried over/),
    );
  });

  it("refuses a value that only the cluster has, and a misspelt flag", () => {
    const input = engine("pod-network-loss");
    expect(converted(input, { env: new Map([["DESTINATION_HOST", "db"]]) })).toMatchObject({
      objects: [],
      errors: saying(/DESTINATION_HOSTS\?/),
    });
    input.spec.experiments[0].spec.components.env.push({
      name: "DESTINATION_HOSTS",
      valueFrom: { secretKeyRef: { name: "s" } },
    });
    expect(converted(input)).toMatchObject({ objects: [], errors: saying(/--env DESTINATION_HOSTS=VALUE/) });
  });
});

it("pauses an engine that is stopped", () => {
  const [{ metadata }] = converted(engine("pod-network-loss", {}, { engineState: "stop" })).objects;
  expect(metadata.annotations).toEqual({ "experiment.chaos-mesh.org/pause": "true" });
});

it("waits RAMP_TIME on both sides", () => {
  const { spec } = converted(engine("pod-network-loss", { RAMP_TIME: "5" }));
  expect(shapeOf(spec)).toBe("[pod-network-loss-ramp-up pod-network-loss pod-network-loss-ramp-down]");
  expect(templateOf(spec, "pod-network-loss-ramp-down")).toMatchObject({ templateType: "Suspend", deadline: "5s" });
});
