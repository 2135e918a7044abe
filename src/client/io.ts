import { formatDelay, parseDelay } from "../api/duration.js";
import { InputError } from "../api/errors.js";
import { checkField } from "../api/fault-check.js";
import { checkIoRule } from "../api/io/check.js";
import type { IoAttr, IoRule } from "../api/io/fault.js";
import { parseRate } from "../api/io/text.js";
import { ioFeaturesOf, toIoDraft, toIoMessage } from "../rpc/io-message.js";
import type { ClientFamily } from "./family.js";
import { checkShape } from "./shape.js";

const ioShape = {
  errno: "string or number",
  delay: "string",
  methods: "list of strings",
  path: "string",
  pathRegex: "string",
  volumePath: "string",
  percent: "number",
  seed: "number",
  after: "number",
  times: "number",
  throttle: "string or number",
  mistake: "object",
  attr: "object",
};

const mistakeShape = { filling: "string", maxOccurrences: "number", maxLength: "number" };

// prettier-ignore
const attrShape = {
  ino: "number", size: "number", blocks: "number", atime: "object", mtime: "object", ctime: "object", kind: "string",
  perm: "number", nlink: "number", uid: "number", gid: "number", rdev: "number",
};

export const io: ClientFamily<"io"> = {
  name: "io",
  toMessage(fault) {
    checkShape("io", fault, ioShape);
    checkField("mistake", fault.mistake, (mistake) => checkShape("it", mistake, mistakeShape));
    checkField("attr", fault.attr, checkAttrShape);
    const delay = checkField("delay", fault.delay, parseDelay);
    const rule = checkIoRule({ ...fault, delay, throttle: checkField("throttle", fault.throttle, parseRate) });
    return { message: toIoMessage(rule), features: ioFeaturesOf(rule) };
  },
  toFault(message) {
    const { delay, ...rest } = toIoDraft(message) as Partial<IoRule>;
    return { ...rest, delay: delay && formatDelay(delay) };
  },
  whyNoHits({ after = 0, percent = 100 }, { matched }, volumes) {
    if (matched > after) return `its percent (${percent}) picked none of the matching calls`;
    if (matched > 0) return `it lets the first ${after} matching calls pass, and there were ${matched}`;
    return `no call matched; check its methods and path, and that the application was using ${volumes.join(" or ")}`;
  },
};

function checkAttrShape(attr: IoAttr): void {
  checkShape("it", attr, attrShape);
  for (const field of ["atime", "mtime", "ctime"] as const) {
    checkField(field, attr[field], (time) => {
      checkShape("it", time, { sec: "number", nsec: "number" });
      // A Date has no fields at all, and would pass for 1970.
      if (!("sec" in time)) throw new InputError("give it as { sec, nsec }, counted from 1970");
    });
  }
}
