// The node's control groups. Every process of the node is in them, which is how `down` finds what a killed run left.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { nodeName, state } from "./places.js";

const record = join(state, "cgroups.json");

export function hasCgroupV1() {
  return ["cpu", "cpuset", "devices", "freezer", "memory", "pids"].every((hierarchy) =>
    existsSync(`/sys/fs/cgroup/${hierarchy}/cgroup.procs`),
  );
}

/** One group a hierarchy, each beneath the caller's own, so that the caller's limits bind the node too. */
function beneathCaller() {
  return readFileSync("/proc/self/cgroup", "utf8")
    .trim()
    .split("\n")
    .map((line) => /^\d+:(?:name=)?([^:]*):(.*)$/.exec(line))
    .filter(([, controllers]) => controllers !== "")
    .map(([, controllers, path]) => join("/sys/fs/cgroup", controllers, path, nodeName));
}

export function createCgroups() {
  const groups = beneathCaller();
  writeFileSync(record, JSON.stringify(groups));
  for (const group of groups) {
    mkdirSync(group);
    // A new cpuset has no processors and no memory, and so accepts no process.
    for (const file of ["cpuset.cpus", "cpuset.mems"].filter((name) => existsSync(join(group, name)))) {
      writeFileSync(join(group, file), readFileSync(join(dirname(group), file)));
    }
  }
  return groups;
}

function deepestFirst(group) {
  const children = readdirSync(group, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return [...children.flatMap((child) => deepestFirst(join(group, child.name))), group];
}

/** The node's groups that exist now. Whoever started the node may have been in other groups than the caller. */
export function cgroups() {
  const recorded = existsSync(record) ? JSON.parse(readFileSync(record, "utf8")) : [];
  return [...new Set([...recorded, ...beneathCaller()])].filter(existsSync).flatMap(deepestFirst);
}

export function processesIn(groups) {
  const lines = groups.flatMap((group) => readFileSync(join(group, "cgroup.procs"), "utf8").split("\n"));
  return [...new Set(lines.filter(Boolean).map(Number))];
}

/** A frozen process does not die, even of SIGKILL. */
export function thaw(groups) {
  const switches = groups.map((group) => join(group, "freezer.state"));
  for (const file of switches.filter(existsSync)) writeFileSync(file, "THAWED");
}

export function removeCgroups(groups) {
  for (const group of groups) rmdirSync(group);
}
