// Mount tables, and the way out of a FUSE mount that no longer answers.
import { readFileSync } from "node:fs";
import { output } from "./shell.js";

const unescaped = (text) => text.replace(/\\([0-7]{3})/g, (_, code) => String.fromCharCode(parseInt(code, 8)));

/** The mounts that a process sees. One that has ended sees none. */
export function mountsOf(pid) {
  let table;
  try {
    table = readFileSync(`/proc/${pid}/mountinfo`, "utf8");
  } catch (error) {
    if (["ENOENT", "ESRCH", "EINVAL"].includes(error.code)) return [];
    throw error;
  }
  return table
    .split("\n")
    .filter(Boolean)
    .map((line) => {
      const fields = line.split(" ").map(unescaped);
      const [type, source] = fields.slice(fields.indexOf("-") + 1);
      return { device: fields[2], root: fields[3], path: fields[4], type, source };
    });
}

function fuseConnectionsOf(pid) {
  return mountsOf(pid)
    .filter(({ type }) => /^fuse(\.|$)/.test(type))
    .map(({ device }) => device.split(":")[1]);
}

/**
 * A process that waits for an answer from a FUSE server cannot be killed, and the server may be one of them. This fails
 * the requests of every FUSE mount that these processes see, except those of the machine itself.
 */
export function abortFuse(pids) {
  const machines = fuseConnectionsOf("self");
  const connections = new Set(pids.flatMap(fuseConnectionsOf).filter((id) => !machines.includes(id)));
  if (connections.size === 0) return;
  const script = `
    cd /sys/fs/fuse && { mountpoint -q connections || mount -t fusectl fusectl connections; } || exit
    for id; do [ ! -e connections/$id ] || echo 1 >connections/$id/abort; done`;
  output(["unshare", "--mount", "sh", "-c", script, "sh", ...connections]);
}
