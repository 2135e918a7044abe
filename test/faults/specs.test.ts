import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { check } from "../../src/api/schema.js";
import { ioChaos } from "../../src/faults/io-chaos.js";
import { networkChaos } from "../../src/faults/network-chaos.js";
import { podChaos } from "../../src/faults/pod-chaos.js";
import { pillion, root } from "../support/cli.js";

const selection = { selector: {}, mode: "one" };
const io = { ...selection, volumePath: "/data" };
const fault = { action: "fault", errno: 5 };

describe("an IOChaos", () => {
  it.each([
    { ...fault, percent: 0 },
    { ...fault, errno: "enospc", methods: ["WRITE", "Fsync"], after: 2, times: 1, seed: 0 },
    { ...fault, delay: "", path: "", methods: [] },
    { action: "latency", delay: "10ms-1s", errno: 0, percent: 0.5 },
    { action: "attrOverride", attr: { perm: 72, mtime: { sec: 1, nsec: 2 } }, percent: 10 },
    { action: "mistake", mistake: {} },
    { action: "throttle", throttle: "512Ki" },
    { action: "throttle", throttle: 4096 },
  ])("may be %j", (spec) => {
    expect(check(ioChaos.spec, { ...io, ...spec }, "spec").problems).toBeUndefined();
  });

  it.each([
    [{ action: "latency" }, "delay", "needs it"],
    [{ action: "latency", delay: "100" }, "delay", "has no unit"],
    [{ action: "latency", delay: "1s-1ms" }, "delay", "backwards"],
    [{ action: "latency", delay: "1s", errno: 5 }, "errno", "is for the action fault"],
    [{ ...fault, errno: 0 }, "errno", "not as 0"],
    [{ ...fault, errno: "ENOSPACE" }, "errno", "did you mean ENOSPC"],
    [{ ...fault, errno: 38 }, "errno", "cannot be undone"],
    [{ ...fault, percent: 101 }, "percent", "from 0 to 100"],
    [{ ...fault, methods: ["wrte"] }, "methods", "did you mean write"],
    [{ ...fault, methods: ["bmap"] }, "methods", "no fault can reach"],
    [{ ...fault, path: "/data/[a" }, "path", "["],
    [{ ...fault, volumePath: "data" }, "volumePath", "not absolute"],
    [{ ...fault, times: 0 }, "times", "from 1"],
    [{ ...fault, remoteCluster: "west" }, "remoteCluster", "not supported"],
    [{ action: "attrOverride", attr: { perm: 70000 } }, "attr.perm", "from 0 to 4095"],
    [{ action: "attrOverride", attr: { atime: { nsec: -1 } } }, "attr.atime.nsec", "from 0"],
    [{ action: "attrOverride", attr: {} }, "attr", "overrides nothing"],
    [{ action: "mistake", mistake: { maxLength: 0 } }, "mistake.maxLength", "from 1"],
    [{ action: "mistake", mistake: {}, methods: ["open"] }, "methods", "cannot affect open"],
    [{ action: "throttle", throttle: "fast" }, "throttle", "bytes a second"],
  ])("may not be %j", (spec, field, text) => {
    expect(check(ioChaos.spec, { ...io, ...spec }, "spec").problems).toEqual([
      { field: `spec.${field}`, message: expect.stringContaining(text) },
    ]);
  });
});

describe("a PodChaos", () => {
  it.each([
    { action: "pod-kill", gracePeriod: 5, duration: "1m" },
    { action: "pod-failure", gracePeriod: 0, containerNames: [] },
    { action: "container-kill", containerNames: ["app"] },
    { action: "container-kill", selectorName: "leaders" },
  ])("may be %j", (spec) => {
    expect(check(podChaos.spec, { ...selection, ...spec }, "spec").problems).toBeUndefined();
  });

  it.each([
    [{ action: "pod-kill", gracePeriod: -1 }, "gracePeriod"],
    [{ action: "container-kill" }, "containerNames"],
    [{ action: "pod-evict" }, "action"],
  ])("may not be %j", (spec, field) => {
    expect(check(podChaos.spec, { ...selection, ...spec }, "spec").problems).toMatchObject([
      { field: `spec.${field}` },
    ]);
  });
});

describe("the examples", () => {
  const folder = join(root, "examples/experiments");
  const files = readdirSync(folder).map((name) => join(folder, name));

  it("pass lint", () => {
    expect(pillion(["lint", ...files])).toMatchObject({ status: 0 });
  });

  it("show every action", () => {
    const texts = files.map((file) => readFileSync(file, "utf8")).join("");
    const actions = [ioChaos, networkChaos, podChaos].flatMap(({ spec }) => spec.shape.action.options);
    expect(actions.filter((action) => !texts.includes(`action: ${action}\n`))).toEqual([]);
  });
});

it.each([undefined, true])("names all that container-kill needs, with shareProcessNamespace %s", (isShared) => {
  const target = { pod: { spec: { shareProcessNamespace: isShared } }, container: "app" };
  const more = isShared ? "" : ', add the annotation args.pillion.dev/ShareProcesses: "true"';
  expect(() => podChaos.check({ action: "container-kill" }, target)).toThrow(`request: agent${more}, then recreate`);
});
