import { resolve } from "node:path";
import type { View, Volume } from "../../agent/fs/common/volume.js";
import { InputError } from "../../api/errors.js";
import { compileGlob } from "../../api/io/glob.js";

interface GivenFlag {
  name: string;
  value?: string;
}

/** A flag belongs to the `-original` before it. Those before the first belong to the first. */
export function volumesOf(flags: GivenFlag[]): Volume[] {
  const volumes = groupsOf(flags, "original").map(volumeOf);
  const repeated = volumes.find((one, index) => volumes.findIndex((v) => v.mountpoint === one.mountpoint) < index);
  if (repeated) throw new InputError(`two volumes have the mount point ${repeated.mountpoint}; give each its own`);
  return volumes;
}

function volumeOf(flags: GivenFlag[]): Volume {
  const [original, mountpoint] = [only(flags, "original"), only(flags, "mountpoint")];
  if (!original || !mountpoint) throw new InputError("both -original and -mountpoint are needed (add -h for usage)");
  const passthrough = valuesOf(flags, "passthrough");
  passthrough.forEach((glob) => compileGlob(glob));
  return {
    original: resolve(original),
    mountpoint: resolve(mountpoint),
    views: groupsOf(flags, "view").map((group) => viewOf(group, resolve(mountpoint))),
    shared: valuesOf(flags, "shared").length > 0,
    passthrough,
  };
}

function viewOf(flags: GivenFlag[], mountpoint: string): View {
  const names = (only(flags, "subpath") ?? "").split("/").filter((name) => name !== "" && name !== ".");
  if (names.includes("..")) throw new InputError(`-subpath ${names.join("/")} leaves the volume; remove the ".."`);
  return {
    path: resolve("/", only(flags, "view") ?? mountpoint),
    subPath: names.join("/"),
    nested: valuesOf(flags, "nested").map((path) => resolve("/", path)),
  };
}

/** Starts a new group at each `leader` but the first. */
function groupsOf(flags: GivenFlag[], leader: string): GivenFlag[][] {
  const starts = flags.flatMap(({ name }, index) => (name === leader ? index : [])).slice(1);
  return [0, ...starts].map((start, index) => flags.slice(start, starts[index]));
}

function valuesOf(flags: GivenFlag[], wanted: string): string[] {
  return flags.filter(({ name }) => name === wanted).map(({ value = "" }) => value);
}

function only(flags: GivenFlag[], name: string): string | undefined {
  const [value, another] = valuesOf(flags, name);
  if (another === undefined) return value;
  throw new InputError(
    `-${name} is both ${value} and ${another}; start each volume with -original, each view with -view`,
  );
}
