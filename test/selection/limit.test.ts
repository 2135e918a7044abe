import fc from "fast-check";
import { limit } from "../../src/selection/common/limit.js";

const idsUpTo = (count) => Array.from({ length: count }, (_, index) => `shop/db-${index}`);
const pick = (ids, scope, seed = "seed", held = []) => limit(ids, scope, { seed, held: new Set(held) });
const seeds = Array.from({ length: 6000 }, (_, index) => `uid-${index}`);

const anyIds = fc.uniqueArray(fc.string({ unit: "binary" }), { minLength: 1, maxLength: 40 });
const anyScope = fc.oneof(
  fc.record({ mode: fc.constantFrom("one", "all") }),
  fc.record({
    mode: fc.constantFrom("fixed", "fixed-percent", "random-max-percent"),
    value: fc.integer({ min: 1, max: 100 }),
  }),
);

/** How often each outcome came up over all seeds. */
function frequencies(outcomeOf) {
  const counts = new Map();
  for (const outcome of seeds.map(outcomeOf)) counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
  return counts;
}

/** Within five standard deviations of an even spread. */
function expectEven(counts, outcomes) {
  const mean = seeds.length / outcomes;
  expect(counts.size).toBe(outcomes);
  expect([...counts].filter(([, count]) => Math.abs(count - mean) > 5 * Math.sqrt(mean))).toEqual([]);
}

it.each([
  { mode: "one", of: 7, picks: 1 },
  { mode: "one", of: 0, picks: 0 },
  { mode: "all", of: 7, picks: 7 },
  { mode: "fixed", value: "3", of: 7, picks: 3 },
  { mode: "fixed", value: 3, of: 7, picks: 3 },
  { mode: "fixed", value: "9", of: 7, picks: 7 },
  { mode: "fixed-percent", value: "10", of: 3, picks: 1 },
  { mode: "fixed-percent", value: "50", of: 3, picks: 2 },
  { mode: "fixed-percent", value: "7", of: 100, picks: 7 },
  { mode: "fixed-percent", value: "100", of: 3, picks: 3 },
  { mode: "random-max-percent", value: "1", of: 3, picks: 1 },
])("$mode $value of $of is $picks", ({ of, picks, ...scope }) => {
  expect(pick(idsUpTo(of), scope)).toHaveLength(picks);
});

it("picks some of any ids, each once, whatever their order", () => {
  fc.assert(
    fc.property(anyIds, anyScope, fc.string(), (ids, scope, seed) => {
      const picked = pick(ids, scope, seed);
      expect(picked.length).toBeGreaterThan(0);
      expect(ids.filter((id) => picked.includes(id))).toEqual(picked);
      expect(pick(ids.toReversed(), scope, seed)).toEqual(picked.toReversed());
    }),
  );
});

it("keeps as many of the held as the limit allows, and never passes the limit", () => {
  const idsAndHeld = anyIds.chain((ids) => fc.tuple(fc.constant(ids), fc.subarray(ids)));
  fc.assert(
    fc.property(idsAndHeld, anyScope, fc.string(), ([ids, held], scope, seed) => {
      const { length } = pick(ids, scope, seed);
      const picked = pick(ids, scope, seed, [...held, "shop/a-pod-that-has-gone"]);
      expect(picked).toHaveLength(length);
      expect(picked.filter((id) => held.includes(id))).toHaveLength(Math.min(held.length, length));
    }),
  );
});

it("changes at most one other pick when an id comes or goes", () => {
  fc.assert(
    fc.property(anyIds, anyScope, fc.string(), ([newcomer, ...ids], scope, seed) => {
      const [without, withIt] = [pick(ids, scope, seed), pick([newcomer, ...ids], scope, seed)];
      const changed = ids.filter((id) => without.includes(id) !== withIt.includes(id));
      expect(changed.length).toBeLessThanOrEqual(1);
    }),
  );
});

it("gives each id, and each pair of ids, the same chance over seeds", () => {
  expectEven(
    frequencies((seed) => pick(idsUpTo(12), { mode: "one" }, seed).join()),
    12,
  );
  expectEven(
    frequencies((seed) => pick(idsUpTo(6), { mode: "fixed", value: 2 }, seed).join()),
    15,
  );
});

it("draws a random percentage evenly from 1 to the maximum", () => {
  const ids = idsUpTo(100);
  const counts = frequencies((seed) => pick(ids, { mode: "random-max-percent", value: 20 }, seed).length);
  expectEven(counts, 20);
  expect([Math.min(...counts.keys()), Math.max(...counts.keys())]).toEqual([1, 20]);
});

it("draws the percentage once for a seed, however many ids there are", () => {
  for (const seed of seeds.slice(0, 20)) {
    const countOf = (total) => pick(idsUpTo(total), { mode: "random-max-percent", value: 100 }, seed).length;
    expect(countOf(300)).toBe(3 * countOf(100));
  }
});
