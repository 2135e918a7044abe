#!/usr/bin/env node
import { parseArgs } from "node:util";
import { consoleLog as log } from "../agent/common/log.js";
import { InputError, messageOf } from "../api/errors.js";
import { defaults } from "../api/names.js";
import { version } from "../api/release.js";
import { volumesOf } from "./chaosfs/volumes.js";

const usage = `Usage: chaosfs -original DIR -mountpoint DIR [flags]

Serves a directory through a FUSE mount, and injects IO faults into it on command.

Flags take one dash or two, and their value after a space or "=":
  -addr ADDRESS     the port for gRPC, on loopback (default ":${defaults.agentPort}")
  -insecure         listen where -addr says, open to all who reach it, as Chaos Mesh 0.9 did
  -pidfile FILE     written once the mount answers, and removed at the end
  -keep-mounted     make the mount points, and leave unmounting to unmount.sh
  -version          print the version
  -h, -help         print this

For each volume, starting with -original:
  -original DIR     the directory that holds the data
  -mountpoint DIR   an empty directory, where the data is served
  -shared           others write to the original directory too: trust no cache
  -passthrough GLOB reads and writes of these files bypass chaosfs (repeatable)
  -view PATH        where a container sees it (repeatable; default the mount point)
  -subpath PATH     the part of the volume that the last -view shows
  -nested PATH      another mount inside the last -view (repeatable)

Example:
  mkdir -p fuse-data data
  chaosfs -original fuse-data -mountpoint data &
  sleep 2
  pillion fault io --addr 127.0.0.1:${defaults.agentPort} --errno EIO --methods write --for 30s`;

const options = {
  original: { type: "string" },
  mountpoint: { type: "string" },
  addr: { type: "string", default: `:${defaults.agentPort}` },
  insecure: { type: "boolean" },
  pidfile: { type: "string" },
  "keep-mounted": { type: "boolean", default: false },
  shared: { type: "boolean" },
  passthrough: { type: "string" },
  view: { type: "string" },
  subpath: { type: "string" },
  nested: { type: "string" },
  version: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

/** Reads flags as Go programs do, because existing templates spell them with one dash. */
function parseFlags(args: string[]): ReturnType<typeof parseArgs<{ options: typeof options; tokens: true }>> {
  try {
    return parseArgs({ args: args.map((arg) => arg.replace(/^-(?=[a-z]{2})/, "--")), options, tokens: true });
  } catch (error) {
    throw new InputError(`${messageOf(error)} (add -h for usage)`);
  }
}

async function main(args: string[]): Promise<void> {
  const { values: flags, tokens } = parseFlags(args);
  if (flags.help || flags.version) {
    console.log(flags.help ? usage : version);
    return;
  }
  const volumes = volumesOf(tokens.filter((token) => token.kind === "option"));
  if (process.platform !== "linux") throw new InputError("FUSE faults need Linux; run chaosfs in a pod or a Linux VM");

  const { limitFootprint } = await import("../agent/fs/footprint.js");
  limitFootprint();
  const { runSidecar } = await import("../agent/fs/sidecar.js");
  const { addr: address, insecure, pidfile: pidFile, "keep-mounted": keepMounted } = flags;
  await runSidecar({ address, insecure, pidFile, volumes, keepMounted, log });
}

try {
  await main(process.argv.slice(2));
  process.exit(0);
} catch (error) {
  console.error(error instanceof InputError ? `chaosfs: ${error.message}` : error);
  process.exit(2);
}
