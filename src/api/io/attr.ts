import { InputError } from "../errors.js";
import { checkField, oneOf, wholeNumber } from "../fault-check.js";
import { fileKinds, type FileKind, type IoAttr, type Timespec } from "./fault.js";

export interface AttrDraft extends Omit<IoAttr, "kind" | "atime" | "mtime" | "ctime"> {
  kind?: string;
  atime?: Partial<Timespec>;
  mtime?: Partial<Timespec>;
  ctime?: Partial<Timespec>;
}

const max32 = 2 ** 32 - 1;
/** The kernel takes the last number for no user or group at all. */
const maxId = max32 - 1;

export function checkAttr(draft: AttrDraft): IoAttr {
  const attr = {
    ino: checkField("ino", draft.ino, wholeNumber(0)),
    size: checkField("size", draft.size, wholeNumber(0)),
    blocks: checkField("blocks", draft.blocks, wholeNumber(0)),
    atime: checkField("atime", draft.atime, checkTime),
    mtime: checkField("mtime", draft.mtime, checkTime),
    ctime: checkField("ctime", draft.ctime, checkTime),
    kind: checkField("kind", draft.kind, oneOf("kind", Object.keys(fileKinds) as FileKind[])),
    perm: checkField("perm", draft.perm, wholeNumber(0, 0o7777)),
    nlink: checkField("nlink", draft.nlink, wholeNumber(0, max32)),
    uid: checkField("uid", draft.uid, wholeNumber(0, maxId)),
    gid: checkField("gid", draft.gid, wholeNumber(0, maxId)),
    rdev: checkField("rdev", draft.rdev, wholeNumber(0, max32)),
  };
  if (Object.values(attr).every((value) => value === undefined)) {
    throw new InputError(`it overrides nothing; set any of ${Object.keys(attr).join(", ")}`);
  }
  if (attr.rdev !== undefined && attr.kind && !attr.kind.endsWith("Device")) {
    throw new InputError(`a ${attr.kind} has no rdev; leave it out, or make the kind charDevice or blockDevice`);
  }
  return attr;
}

function checkTime({ sec = 0, nsec = 0 }: Partial<Timespec>): Timespec {
  checkField("sec", sec, wholeNumber(Number.MIN_SAFE_INTEGER));
  checkField("nsec", nsec, wholeNumber(0, 999_999_999));
  return { sec, nsec };
}
