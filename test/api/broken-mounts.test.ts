import { brokenMounts } from "../../src/api/pod/broken-mounts.js";

const running = (name, minute, restartCount = 0) => ({
  name,
  restartCount,
  state: { running: { startedAt: `2030-01-01T00:0${minute}:00Z` } },
});

it.each([
  { when: "it shows the whole volume", mount: {}, broken: false },
  { when: "it has its own subPath", mount: { subPath: "data/logs" }, broken: true },
  { when: "it has a subPathExpr", mount: { subPath: undefined, subPathExpr: "data/$(POD)" }, broken: true },
  { when: "it takes no propagation", mount: { mountPropagation: undefined }, broken: true },
  { when: "it is of another volume", mount: { name: "other", subPath: "a/b" }, broken: false },
  { when: "its container has restarted since", mount: { subPath: "data/logs" }, minute: 6, broken: false },
  { when: "the sidecar never restarted", mount: { subPath: "data/logs" }, restarts: 0, broken: false },
])("a mount is broken: $broken, when $when", ({ mount, minute = 1, restarts = 1, broken }) => {
  const served = { name: "served", mountPath: "/data" };
  const volumeMounts = [{ ...served, subPath: "data", mountPropagation: "HostToContainer", ...mount }];
  const spec = {
    initContainers: [{ name: "fs", volumeMounts: [{ ...served, mountPropagation: "Bidirectional" }] }],
    containers: [{ name: "app", volumeMounts }],
  };
  const status = { initContainerStatuses: [running("fs", 5, restarts)], containerStatuses: [running("app", minute)] };
  expect(brokenMounts({ spec, status }, "fs")).toEqual(broken ? [{ container: "app", mountPath: "/data" }] : []);
});
