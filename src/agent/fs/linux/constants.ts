import { constants } from "node:fs";

// Several of these differ between x64 and arm64, so they come from Node.
export const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_NONBLOCK } = constants;
export const { O_DIRECT, O_DIRECTORY, O_NOATIME, O_NOFOLLOW, O_DSYNC, O_SYNC, S_IFDIR, S_IFMT } = constants;

// The rest are the same on both.
export const O_ACCMODE = 0o3;
export const O_CLOEXEC = 0o2000000;
export const O_PATH = 0o10000000;
export const O_TMPFILE = 0o20000000 | O_DIRECTORY;

export const AT_FDCWD = -100;
export const AT_SYMLINK_NOFOLLOW = 0x100;
export const AT_REMOVEDIR = 0x200;
export const AT_SYMLINK_FOLLOW = 0x400;
export const AT_EMPTY_PATH = 0x1000;

export const F_GETFL = 3;
export const F_SETFL = 4;
export const F_RDLCK = 0;
export const F_WRLCK = 1;
export const F_UNLCK = 2;
export const LOCK_SH = 1;
export const LOCK_EX = 2;
export const LOCK_NB = 4;
export const LOCK_UN = 8;

export const MNT_DETACH = 2;
export const MS_REMOUNT = 32;
export const NAME_MAX = 255;
