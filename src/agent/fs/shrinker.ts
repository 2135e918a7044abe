import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { messageOf } from "../../api/errors.js";
import type { Log } from "../common/log.js";
import type { Nodes } from "./state/nodes.js";
import type { MountedVolume } from "./common/volume.js";

/** About 3 MB of records, and 8 MB more if all names are long. The variable is for tests. */
const comfortableNodes = Number(process.env.PILLION_TEST_INODES ?? 32_768);

const program = fileURLToPath(new URL("remount.js", import.meta.url));

/**
 * The kernel forgets inodes only when the machine runs short of memory, so a walk of a large volume would fill ours.
 * A remount that changes nothing makes it drop those that are not in use, and disturbs none that are.
 */
export class Shrinker {
  private limit = comfortableNodes;
  private running = false;

  constructor(
    private readonly nodes: Nodes,
    private readonly volumes: MountedVolume[],
    private readonly log: Log,
  ) {}

  async shrinkIfCrowded(): Promise<void> {
    if (this.running || this.nodes.index.size < this.limit) return;
    this.running = true;
    for (const { mountpoint, mountFlags } of this.volumes) {
      await promisify(execFile)(process.execPath, [program, mountpoint, String(mountFlags)]).catch((error: unknown) =>
        this.log.error(`could not shrink the inode cache of ${mountpoint}: ${messageOf(error)}`),
      );
    }
    // Open files cannot be dropped, and must not set off one remount after another.
    this.limit = Math.max(comfortableNodes, this.nodes.index.size + comfortableNodes / 4);
    this.running = false;
  }
}
