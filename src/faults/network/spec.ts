// Chaos Mesh's fields of a NetworkChaos.
import { z } from "zod";
import { parseDuration } from "../../api/duration.js";
import { checkNetDevice, checkPeers, checkWait } from "../../api/net/check.js";
import { maxExternalTargets } from "../../api/net/fault.js";
import { parsePeer } from "../../api/net/peer.js";
import { directions, parseNetRate, parsePercent } from "../../api/net/text.js";
import { passing } from "../../api/schema.js";
import { selectionSpec } from "../../selection/common/spec.js";
import { commonFields } from "../common/spec.js";

/** Chaos Mesh takes empty text for a field that is not set. */
const orEmpty = (test: (text: string) => unknown): z.ZodOptional<z.ZodString> =>
  z
    .string()
    .superRefine(passing((text: string) => text === "" || test(text)))
    .optional();

const waitOf = (text: string): number => checkWait(parseDuration(text));
const share = z.union([z.string(), z.number()], { error: 'must be a percentage, such as "25"' });
const percent = share.superRefine(passing(parsePercent));
const correlation = share
  .superRefine(passing((given: string | number) => given === "" || parsePercent(given)))
  .optional()
  .describe("How much each draw depends on the one before, from 0 to 100.");
const uint32 = z.int().max(2 ** 32 - 1);
const rate = z
  .string()
  .superRefine(passing(parseNetRate))
  .describe("Such as 10mbit or 1mbps. bit, kbit, mbit, gbit and tbit are bits a second; bps to tbps are bytes.");

const delay = z.strictObject({
  latency: z.string().superRefine(passing(waitOf)).describe("How long a packet waits, such as 50ms."),
  jitter: orEmpty(waitOf).describe("The wait is drawn evenly from this much either side of the latency."),
  correlation,
  reorder: z
    .strictObject({
      reorder: percent.describe("The percentage of packets that go at once, and so overtake."),
      correlation,
      gap: uint32.min(0).optional().describe("After one overtakes, this many less one wait before the next may."),
    })
    .optional()
    .describe("Lets some packets skip the wait."),
});

const bandwidth = z.strictObject({
  rate,
  limit: uint32.min(1).describe("The bytes that may wait for tokens. More are dropped."),
  buffer: uint32.min(1).describe("The size of the token bucket in bytes, which is the largest burst."),
  peakrate: z.int().min(0).optional().describe("With minburst: the bits a second at which a burst is sent."),
  minburst: uint32.min(0).optional().describe("With peakrate: the size of its bucket in bytes."),
});

const fields = {
  action: z
    .enum(["netem", "delay", "loss", "duplicate", "corrupt", "partition", "bandwidth"])
    .describe("What happens to a packet."),
  direction: z
    .enum(directions)
    .optional()
    .describe("Packets to the peers, which is the default, those from them, or both."),
  target: selectionSpec({})
    .optional()
    .describe("The pods that are peers. With neither this nor externalTargets, everyone is one."),
  externalTargets: z
    .array(z.string().superRefine(passing(parsePeer)))
    .max(maxExternalTargets)
    .superRefine(passing(checkPeers), { when: ({ issues }) => issues.length === 0 })
    .optional()
    .describe("More peers: addresses, CIDRs and names, each with or without a port."),
  device: orEmpty(checkNetDevice).describe("The network interface. The default is eth0."),
  targetDevice: orEmpty(checkNetDevice).describe("The interface for packets from the peers. The default is device."),
  delay: delay.optional().describe("Packets wait."),
  loss: z
    .strictObject({ loss: percent.describe("The percentage of packets."), correlation })
    .optional()
    .describe("Packets are dropped."),
  duplicate: z
    .strictObject({ duplicate: percent.describe("The percentage of packets."), correlation })
    .optional()
    .describe("Packets arrive twice."),
  corrupt: z
    .strictObject({ corrupt: percent.describe("The percentage of packets."), correlation })
    .optional()
    .describe("Packets have a bit flipped."),
  rate: z.strictObject({ rate }).optional().describe("Packets pass at a rate, with no burst."),
  bandwidth: bandwidth.optional().describe("For the action bandwidth: a token bucket."),
  seed: uint32.min(0).optional().describe("Makes the random draws repeatable."),
  ...commonFields,
};

/** Every action but partition and bandwidth carries out all of these that are set. */
export const netemFields = ["delay", "loss", "duplicate", "corrupt", "rate"] as const;

export const networkChaosSpec = selectionSpec(fields).superRefine((spec, context) => {
  const { action } = spec;
  const isMet = action === "bandwidth" ? spec.bandwidth : netemFields.some((field) => spec[field]);
  if (action === "partition" || isMet) return;
  const [field, message] =
    action === "netem"
      ? ["action", `netem needs at least one of ${netemFields.join(", ")}`]
      : [action, `the action ${action} needs it`];
  context.addIssue({ code: "custom", path: [field], message });
});

export type NetworkSpec = z.infer<typeof networkChaosSpec>;
