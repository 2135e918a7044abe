// The scope limit: how many of a selector's ids are hit, and which. It knows nothing of what they name.

export const modes = ["one", "all", "fixed", "fixed-percent", "random-max-percent"] as const;

interface Scope {
  mode: (typeof modes)[number];
  value?: string | number;
}

export interface Draw {
  /** The same seed gives the same picks, so a new leader agrees with the old one. */
  seed: string;
  /** Picked before all others. */
  held: ReadonlySet<string>;
}

/**
 * Picks among distinct ids, and keeps their order. Each id has a rank of its own for a seed, so one that comes or goes
 * changes at most one other pick. One that is held is let go only if the limit has sunk below the number held.
 */
export function limit(ids: readonly string[], scope: Scope, { seed, held }: Draw): string[] {
  const start = hash(0, seed);
  const count = countOf(ids.length, scope, start);
  if (count >= ids.length) return [...ids];
  const kept = ids.filter((id) => held.has(id));
  if (kept.length === count) return kept;
  const ranked = ids.map((id) => ({ id, rank: hash(start, id) - (held.has(id) ? 2 ** 32 : 0) }));
  ranked.sort((a, b) => a.rank - b.rank || (a.id < b.id ? -1 : 1));
  const picked = new Set(ranked.slice(0, count).map(({ id }) => id));
  return ids.filter((id) => picked.has(id));
}

/** Never none of some: a percentage rounds up, and the random one is at least 1. */
function countOf(total: number, { mode, value }: Scope, random: number): number {
  const share = (percent: number): number => Math.ceil((total * percent) / 100);
  switch (mode) {
    case "one":
      return 1;
    case "all":
      return total;
    case "fixed":
      return Number(value);
    case "fixed-percent":
      return share(Number(value));
    case "random-max-percent":
      return share(1 + (random % Number(value)));
  }
}

/** 32 well-mixed bits, several times cheaper than a digest. Changing it would move the picks of running experiments. */
function hash(start: number, text: string): number {
  let state = start;
  for (let index = 0; index < text.length; index++) state = mix(state + text.charCodeAt(index));
  return mix(state + text.length);
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** What is wrong with `value` for the mode, with the remedy. */
export function flawOfValue({ mode, value = "" }: Scope): string | undefined {
  const number = /^\+?\d+$/.test(String(value)) ? Number(value) : NaN;
  if (mode === "one" || mode === "all") {
    // Chaos Mesh ignores it, so files keep a leftover 0 or 1. But whoever writes all and 50 means to spare some pods.
    const isHarmless = value === "" || (mode === "one" ? number >= 0 : [0, 1, 100].includes(number));
    return isHarmless ? undefined : noEffectWith(mode);
  }
  const [most, wanted] =
    mode === "fixed"
      ? [Number.MAX_SAFE_INTEGER, "a whole number from 1 up"]
      : [100, "a whole number from 1 to 100, with no % sign"];
  if (number >= 1 && number <= most) return undefined;
  if (value === "") return `is required with mode ${mode}; set it to ${wanted}`;
  return `cannot be ${JSON.stringify(value)} with mode ${mode}; use ${wanted}`;
}

/** Why a `value` that passes may not do what its author thinks. */
export function doubtOfValue({ mode, value = "" }: Scope): string | undefined {
  if (mode !== "one" && mode !== "all") return undefined;
  return [0, mode === "one" ? 1 : 100].includes(Number(value)) ? undefined : noEffectWith(mode);
}

function noEffectWith(mode: Scope["mode"]): string {
  return `has no effect with mode ${mode}; remove it, or use mode fixed or fixed-percent`;
}
