// A program of its own, run by `Shrinker` with a mount point and its flags. A remount may wait for our workers to write
// dirty pages, and a process killed while it waits for itself can never exit.
import { MS_REMOUNT } from "./linux/constants.js";
import { check } from "../kernel/errors.js";
import { libc } from "../kernel/libc.js";

const [mountpoint = "", flags] = process.argv.slice(2);
check(libc.mount("chaosfs", mountpoint, "", MS_REMOUNT | Number(flags), ""));
