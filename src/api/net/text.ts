// The fields of a network fault that people write as text.
import { InputError } from "../errors.js";

const prefixes = ["", "k", "m", "g", "t"];

/** Bytes a second in a rate as tc reads it: `bps` is bytes, `bit` is bits, and each prefix is a power of 1,000. */
export function parseNetRate(text: string): number {
  const [, amount, prefix = "", unit] = /^(\d+(?:\.\d+)?) *([kmgt]?)(bit|bps)$/.exec(text.trim().toLowerCase()) ?? [];
  if (amount === undefined) {
    const units = "bit, kbit, mbit, gbit or tbit for bits a second, or bps, kbps, mbps, gbps or tbps for bytes";
    throw new InputError(`${JSON.stringify(text)} is not a rate; write a number and ${units}`);
  }
  const bytes = (Number(amount) * 1000 ** prefixes.indexOf(prefix)) / (unit === "bit" ? 8 : 1);
  if (bytes >= 1 && bytes <= Number.MAX_SAFE_INTEGER) return Math.round(bytes);
  throw new InputError(`${JSON.stringify(text)} is not from 1bps to 9000tbps`);
}

/** In bits, with the largest prefix that loses nothing. */
export function formatNetRate(bytes: number): string {
  const power = prefixes.findLastIndex((_, index) => (bytes * 8) % 1000 ** index === 0);
  return `${(bytes * 8) / 1000 ** power}${prefixes[power] ?? ""}bit`;
}

export function parsePercent(given: string | number): number {
  const percent = typeof given === "number" || /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(given) ? Number(given) : NaN;
  if (percent >= 0 && percent <= 100) return percent;
  throw new InputError(`${JSON.stringify(String(given))} is not a number from 0 to 100; write it with no % sign`);
}

export const directions = ["to", "from", "both"] as const;

/** From the pod's point of view: `to` its peers, or `from` them. */
type Direction = (typeof directions)[number];

export function sidesFor<Side>(direction: Direction, outbound: Side, inbound: Side): Partial<Sides<Side>> {
  return { ...(direction !== "from" && { outbound }), ...(direction !== "to" && { inbound }) };
}

type Sides<Side> = Record<"outbound" | "inbound", Side>;
