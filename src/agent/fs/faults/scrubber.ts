import { spawn } from "node:child_process";
import { once } from "node:events";
import { messageOf } from "../../../api/errors.js";
import { Line } from "../../common/line.js";
import type { Log } from "../../common/log.js";
import { field } from "../state/node-records.js";
import type { Nodes } from "../state/nodes.js";
import type { MountedVolume } from "../common/volume.js";
import type { Traces } from "./traces.js";

/** With a node's number, a name in a volume's root that only the scrubber can look up. */
export const scrubPrefix = ".chaosfs-scrub-";

/** The open drops the file's pages. The second look finds nothing, which makes the kernel forget the name. */
const script = `while read -r name; do true <"$1/$name"; test -e "$1/$name"; done; exit 0`;

/**
 * Rids the page cache of what mistakes left there, mapped pages and deleted files included. Dropping a page may wait
 * for our workers, and a process killed while it waits for itself can never exit, so a child does it.
 */
export class Scrubber {
  private readonly line = new Line();

  constructor(
    private readonly traces: Traces,
    private readonly nodes: Nodes,
    private readonly volumes: MountedVolume[],
    private readonly log: Log,
  ) {}

  scrub(): Promise<void> {
    return this.line.run(() => this.scrubVolumes());
  }

  private async scrubVolumes(): Promise<void> {
    const due = this.traces.stains.makeDue();
    for (const { index, mountpoint } of this.volumes) {
      const own = due.filter((node) => this.nodes.records.get(node, field.volume) === index);
      if (own.length === 0) continue;
      await this.run(mountpoint, own).catch((error: unknown) =>
        this.log.error(`could not drop the spoiled pages of ${mountpoint}: ${messageOf(error)}`),
      );
    }
  }

  private async run(mountpoint: string, nodes: number[]): Promise<void> {
    const child = spawn("/bin/sh", ["-c", script, "scrub", mountpoint], { stdio: ["pipe", "ignore", "inherit"] });
    await once(child, "spawn");
    Atomics.store(this.traces.scrubber, 0, child.pid ?? 0);
    // If the pipe breaks, the exit says why.
    child.stdin.on("error", () => undefined).end(nodes.map((node) => `${scrubPrefix}${node}\n`).join(""));
    await once(child, "exit");
    Atomics.store(this.traces.scrubber, 0, 0);
    if (child.exitCode !== 0) throw new Error(`sh ended with ${child.signalCode ?? child.exitCode}`);
  }
}
