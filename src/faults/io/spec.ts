import { z } from "zod";
import { parseDelay } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import { checkField } from "../../api/fault-check.js";
import { checkIoRule } from "../../api/io/check.js";
import { fileKinds, fillings, type IoRule } from "../../api/io/fault.js";
import { checkReach } from "../../api/io/reach.js";
import { parseRate } from "../../api/io/text.js";
import { unsupported } from "../../api/schema.js";
import { selectionSpec } from "../../selection/common/spec.js";
import { commonFields, fieldsOfOtherActions, unlessZero, yieldingRule } from "../common/spec.js";

// The schemas give the types. The ranges are those of `checkIoRule`, which the agent runs too.
const whole = (meaning: string): z.ZodOptional<z.ZodInt> => z.int().optional().describe(meaning);

const time = z
  .strictObject({ sec: whole("Seconds since 1970."), nsec: whole("Nanoseconds after that second.") })
  .optional();

const attr = z.strictObject({
  ino: whole("The inode number."),
  size: whole("The size in bytes."),
  blocks: whole("The size in blocks of 512 bytes."),
  atime: time.describe("The time of the last access."),
  mtime: time.describe("The time of the last change to the data."),
  ctime: time.describe("The time of the last change to the inode."),
  kind: z.enum(Object.keys(fileKinds)).optional().describe("The type of file."),
  perm: whole("The low 12 bits of the mode, such as 420 for rw-r--r--."),
  nlink: whole("The number of hard links."),
  uid: whole("The owner."),
  gid: whole("The group."),
  rdev: whole("The device number."),
});

const mistake = z.strictObject({
  filling: z.enum(fillings).optional().describe("What the wrong bytes are. The default is zero."),
  maxOccurrences: whole("A hit has from 1 to this many wrong spans. The default is 1."),
  maxLength: whole("A span has from 1 to this many bytes. The default is 1."),
});

const numberOrText = z.union([z.int(), z.string()]).optional();

const fields = {
  action: z.enum(["latency", "fault", "attrOverride", "mistake", "throttle"]).describe("What happens to a call."),
  volumePath: z.string().describe("Where the container sees the volume. chaosfs must cover it."),
  path: z.string().optional().describe("A glob on the path that the container sees. The default is every file."),
  methods: z.array(z.string()).optional().describe("The calls to hit, in any case. The default is all that can be."),
  percent: z.number().optional().describe("The share of matching calls to hit, from 0 to 100. The default is 100."),
  after: whole("This many matching calls in each pod pass before any is hit."),
  times: whole("The most calls to hit in each pod."),
  seed: whole("Makes the random draws repeatable."),
  delay: z.string().optional().describe("For latency: how long a call waits, such as 100ms or the range 10ms-1s."),
  errno: numberOrText.describe("For fault: the error, as a number, a name such as ENOSPC, or random."),
  attr: attr.optional().describe("For attrOverride: what stat reports in place of the truth."),
  mistake: mistake.optional().describe("For mistake: the wrong bytes that reads and writes carry."),
  throttle: numberOrText.describe("For throttle: the bytes a second that reads and writes share, such as 512Ki."),
  layer: unsupported("it is Chaos Mesh 0.9's; give the file, with its kind IoChaos, to `pillion convert`"),
  ...commonFields,
};

type Fields = z.infer<z.ZodObject<typeof fields>>;

const actionOf = {
  delay: "latency",
  errno: "fault",
  attr: "attrOverride",
  mistake: "mistake",
  throttle: "throttle",
} as const;

export const ioChaosSpec = selectionSpec(fields).superRefine((spec, context) => {
  // Whoever gives a delay and an errno expects both, and would take a pass for proof of both.
  for (const flaw of fieldsOfOtherActions<Fields>(spec, actionOf)) context.addIssue({ code: "custom", ...flaw });
  yieldingRule(toIoRule)(spec, context);
});

export function toIoRule(spec: Fields): IoRule & { volumePath: string } {
  for (const [field, action] of Object.entries(actionOf) as [keyof typeof actionOf, string][]) {
    if (action === spec.action && unlessZero(spec[field]) === undefined) {
      throw new InputError(`${field}: the action ${action} needs it${spec[field] === 0 ? ", and not as 0" : ""}`);
    }
  }
  const rule = checkIoRule({
    ...spec,
    path: unlessZero(spec.path),
    errno: unlessZero(spec.errno),
    delay: checkField("delay", unlessZero(spec.delay), parseDelay),
    throttle: checkField("throttle", unlessZero(spec.throttle), parseRate),
  });
  checkField("methods", rule, checkReach);
  return { ...rule, volumePath: rule.volumePath ?? spec.volumePath };
}
