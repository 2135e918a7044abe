// Makes the calls of random-calls.ts, inside application.js. Each gives what two equal file systems must agree on.
import { createHash } from "node:crypto";
import fs from "node:fs";
import koffi from "koffi";
import { c, lock } from "./c-calls.js";

const [AT_FDCWD, AT_SYMLINK_NOFOLLOW, AT_SYMLINK_FOLLOW] = [-100, 0x100, 0x400];
const [F_GETFL, F_SETFL, F_GETLK, F_SETLK, F_OFD_SETLK] = [3, 4, 5, 6, 37];
const [LOCK_NB, SEEK_DATA, SEEK_HOLE] = [4, 3, 4];

const bytes = (path) => Buffer.from(path, "latin1");
const text = (path) => bytes(`${path}\0`);
const digest = (data) => `${data.length} bytes ${createHash("md5").update(data).digest("hex")}`;

/** Aligned, as O_DIRECT needs. */
const blockSize = 256 * 1024;
const block = Buffer.from(koffi.view(c("void *aligned_alloc(size_t, size_t)", 4096, blockSize), blockSize));

const slots = new Map();
const closed = 9999;
const fd = (slot) => slots.get(slot) ?? closed;

/** A time that the clock gave differs from run to run. One that a call set does not. */
const timeOf = (ns) => (Math.abs(Number(ns) / 1e6 - Date.now()) < 86_400_000 ? "now" : ns);

function statusOf(status) {
  const { mode, uid, gid, nlink, size, mtimeNs } = status;
  // The kernel runs a FIFO by itself, and tells no FUSE file system of a write to one.
  return { mode: mode.toString(8), uid, gid, nlink, size, mtime: status.isFIFO() || timeOf(mtimeNs) };
}

/** For calls that fill a buffer, or give the size that it needs. */
function filled(size, call) {
  const buffer = Buffer.alloc(size);
  const result = call(buffer, size);
  return size > 0 && typeof result === "number" ? buffer.toString("latin1", 0, result) : result;
}

function acl(uid, rights) {
  // prettier-ignore
  const entries = [[1, 7, -1], [2, rights, uid], [4, 5, -1], [0x10, 7, -1], [0x20, 4, -1]];
  return Buffer.from(
    new Int32Array([2, ...entries.flatMap(([tag, allowed, id]) => [tag | (allowed << 16), id])]).buffer,
  );
}

const setTimes = (path, times) =>
  c("int utimensat(int, void *, void *, int)", AT_FDCWD, text(path), times, AT_SYMLINK_NOFOLLOW);

export const calls = {
  open(slot, path, flags, mode) {
    const opened = fs.openSync(bytes(path), flags | fs.constants.O_NONBLOCK, mode);
    if (slots.has(slot)) calls.close(slot);
    slots.set(slot, opened);
  },
  close(slot) {
    fs.closeSync(fd(slot));
    slots.delete(slot);
  },
  umask: (mask) => process.umask(mask),
  mkdir: (path, mode) => fs.mkdirSync(bytes(path), mode),
  mkfifo: (path, mode) => c("int mkfifo(void *, uint)", text(path), mode),
  symlink: (target, path) => fs.symlinkSync(bytes(target), bytes(path)),
  readlink: (path) => fs.readlinkSync(bytes(path), "latin1"),
  link: (from, to) => fs.linkSync(bytes(from), bytes(to)),
  linkOpen: (slot, to) =>
    c("int linkat(int, str, int, void *, int)", 0, `/proc/self/fd/${fd(slot)}`, AT_FDCWD, text(to), AT_SYMLINK_FOLLOW),
  unlink: (path) => fs.unlinkSync(bytes(path)),
  rmdir: (path) => fs.rmdirSync(bytes(path)),
  rename: (from, to, flags) =>
    c("int renameat2(int, void *, int, void *, uint)", AT_FDCWD, text(from), AT_FDCWD, text(to), flags),
  list: (path) => fs.readdirSync(bytes(path), "latin1").sort(),
  lstat: (path) => statusOf(fs.lstatSync(bytes(path), { bigint: true })),
  fstat: (slot) => statusOf(fs.fstatSync(fd(slot), { bigint: true })),
  access: (path, rights) => c("int access(void *, int)", text(path), rights),
  chmod: (path, mode) => fs.chmodSync(bytes(path), mode),
  fchmod: (slot, mode) => fs.fchmodSync(fd(slot), mode),
  // A chown that changes nothing is a known difference: see docs/exactness.md.
  chown: (path, uid, gid) => (uid === -1 && gid === -1) || fs.lchownSync(bytes(path), uid, gid),
  utimens: (path, atime, mtime) =>
    setTimes(path, new BigInt64Array([...atime, ...mtime].map(BigInt))) ||
    timeOf(fs.lstatSync(bytes(path), { bigint: true }).atimeNs),
  touch: (path) => setTimes(path, null),
  truncate: (path, size) => c("int truncate(void *, long)", text(path), size),
  ftruncate: (slot, size) => fs.ftruncateSync(fd(slot), size),
  write: (slot, size, byte) => c("long write(int, void *, size_t)", fd(slot), block.fill(byte), size),
  pwrite: (slot, size, byte, at) => c("long pwrite(int, void *, size_t, long)", fd(slot), block.fill(byte), size, at),
  pread: (slot, size, at) => digest(block.subarray(0, fs.readSync(fd(slot), block, 0, size, at))),
  /** Changes one byte through a shared mapping. */
  store(slot, at, byte) {
    const { size } = fs.fstatSync(fd(slot));
    if (at >= size) return "past the end";
    const address = c("intptr_t mmap(void *, size_t, int, int, int, long)", null, size, 3, 1, fd(slot), 0);
    if (typeof address === "string") return address;
    c("void *memset(intptr_t, int, size_t)", address + at, byte, 1);
    return [c("int msync(intptr_t, size_t, int)", address, size, 4), c("int munmap(intptr_t, size_t)", address, size)];
  },
  /** Without O_DIRECT, whose alignment chaosfs does not demand of a copy. */
  copy(from, to, size, at) {
    for (const slot of [from, to].filter((slot) => slots.has(slot))) {
      calls.setFlags(slot, c("int fcntl(int, int, long)", fd(slot), F_GETFL, 0) & ~fs.constants.O_DIRECT);
    }
    const [source, target] = [BigInt64Array.of(0n), BigInt64Array.of(BigInt(at))];
    return c("long copy_file_range(int, void *, int, void *, size_t, uint)", fd(from), source, fd(to), target, size, 0);
  },
  fallocate: (slot, mode, at, size) => c("int fallocate(int, int, long, long)", fd(slot), mode, at, size),
  seek: (slot, at, whence) =>
    fs.fstatSync(fd(slot)).isDirectory() || c("long lseek(int, long, int)", fd(slot), at, whence),
  /** Whether allocated space counts as a hole depends on what is cached, so the file is laid out anew. */
  seekHole(slot, dataAt, from) {
    fs.ftruncateSync(fd(slot), 0);
    calls.pwrite(slot, 4096, 1, dataAt);
    fs.ftruncateSync(fd(slot), 100_000);
    return [SEEK_DATA, SEEK_HOLE].map((whence) => calls.seek(slot, from, whence));
  },
  fsync: (slot) => fs.fsyncSync(fd(slot)),
  setFlags: (slot, flags) => c("int fcntl(int, int, long)", fd(slot), F_SETFL, flags | fs.constants.O_NONBLOCK),
  setxattr: (path, name, value, flags) =>
    c("int lsetxattr(void *, str, void *, size_t, int)", text(path), name, Buffer.from(value), value.length, flags),
  getxattr: (path, name, size) =>
    filled(size, (...buffer) => c("long lgetxattr(void *, str, void *, size_t)", text(path), name, ...buffer)),
  listxattr: (path, size) =>
    filled(size, (...buffer) => c("long llistxattr(void *, void *, size_t)", text(path), ...buffer)),
  removexattr: (path, name) => c("int lremovexattr(void *, str)", text(path), name),
  setAcl: (path, kind, uid, rights) => calls.setxattr(path, `system.posix_acl_${kind}`, acl(uid, rights), 0),
  posixLock: (slot, ...range) => lock(fd(slot), F_SETLK, ...range),
  ofdLock: (slot, ...range) => lock(fd(slot), F_OFD_SETLK, ...range),
  /** Which of several obstacles is reported is the kernel's choice. */
  testLock(slot, ...range) {
    const found = lock(fd(slot), F_GETLK, ...range);
    return typeof found === "string" ? found : found.type !== "none";
  },
  flock: (slot, operation) => c("int flock(int, int)", fd(slot), operation | LOCK_NB),

  /** Starts afresh in `folder`. */
  enter(folder) {
    for (const slot of slots.keys()) calls.close(slot);
    process.umask(0o022);
    process.chdir(folder);
  },
  tree(path) {
    const status = fs.lstatSync(bytes(path), { bigint: true });
    const names = calls.listxattr(path, 256).split("\0").filter(Boolean).sort();
    const found = { ...statusOf(status), xattrs: names.map((name) => [name, calls.getxattr(path, name, 256)]) };
    if (status.isFile()) return { ...found, data: digest(fs.readFileSync(bytes(path))) };
    if (status.isSymbolicLink()) return { ...found, target: calls.readlink(path) };
    if (!status.isDirectory()) return found;
    return { ...found, entries: calls.list(path).map((name) => [name, calls.tree(`${path}/${name}`)]) };
  },
};
