import { errno as errnos, errnoName } from "../../api/errno.js";
import { InputError } from "../../api/errors.js";
import { compileGlob } from "../../api/io/glob.js";
import type { IoMethod, IoRule } from "../../api/io/fault.js";
import { isNoticeable } from "../../api/io/reach.js";
import type { Log } from "../common/log.js";
import type { MountedVolume } from "./common/volume.js";

const bypassed: IoMethod[] = ["read", "write"];

/** Where passthrough works, and what that keeps from a fault. */
export class PassthroughReach {
  /** The devices on which a file was registered, and those on which one could not be. */
  private readonly working = new Set<number>();
  private readonly failing = new Set<number>();

  constructor(
    private readonly volumes: MountedVolume[],
    private readonly log: Log,
  ) {}

  /** Takes a worker's report of a registration, whose `errno` is 0 if it succeeded. */
  note(device: number, errno: number): void {
    const seen = errno ? this.failing : this.working;
    if (seen.has(device)) return;
    seen.add(device);
    const mountpoint = this.volumes.find((volume) => volume.device === device)?.mountpoint;
    this.log.info(
      errno
        ? `no passthrough on ${mountpoint} (${errnoName(errno)}): ${causeOf(errno)}; files are served as usual`
        : `passthrough is on for ${mountpoint}`,
    );
  }

  /** Throws an `InputError` for a rule that passthrough leaves nothing to hit. */
  check(rule: IoRule): void {
    if (isNoticeable({ ...rule, methods: rule.methods.filter((method) => !bypassed.includes(method)) })) return;
    const volumes = this.volumesOf(rule);
    const escapes = ({ device, passthrough }: MountedVolume): boolean =>
      this.working.has(device) && !this.failing.has(device) && passthrough.some((glob) => includes(glob, rule.path));
    if (volumes.length === 0 || !volumes.every(escapes)) return;
    const remedy = "aim it at fsync or open, or run chaosfs without that glob";
    throw new InputError(`${sentenceFor(volumes)}, and this fault selects nothing else; ${remedy}`);
  }

  warningsFor(rule: IoRule): string[] {
    if (!rule.methods.some((method) => bypassed.includes(method))) return [];
    const volumes = this.volumesOf(rule).filter(
      ({ device, passthrough }) => passthrough.length > 0 && (this.working.has(device) || !this.failing.has(device)),
    );
    return volumes.length > 0 ? [sentenceFor(volumes)] : [];
  }

  private volumesOf({ volumePath }: IoRule): MountedVolume[] {
    return this.volumes.filter(({ views }) => views.some(({ path }) => path === (volumePath ?? path)));
  }
}

function causeOf(errno: number): string {
  if (errno === errnos.ELOOP) return "the original directory is on a stacked file system, such as overlayfs";
  return "it needs Linux 6.9 with CONFIG_FUSE_PASSTHROUGH, and CAP_SYS_ADMIN outside any user namespace";
}

function sentenceFor(volumes: MountedVolume[]): string {
  const globs = [...new Set(volumes.flatMap(({ passthrough }) => passthrough))];
  return `no fault can reach reads and writes of files that match ${globs.join(" or ")}, which have passthrough`;
}

/** True only if `outer` matches every path that `inner` does. It does not see through braces and classes. */
function includes(outer: string, inner = "*"): boolean {
  if (outer === inner || /^\*+$/.test(outer)) return true;
  // As text, the wildcards of `inner` can be matched by nothing but the stars of `outer`.
  const isComparable = !/[?[{\\]/.test(outer) && !/[[{\\]|\*\*/.test(inner);
  if (!isComparable) return false;
  return inner.startsWith("/") ? compileGlob(outer)(inner) : !outer.startsWith("/") && compileGlob(outer)(`/${inner}`);
}
