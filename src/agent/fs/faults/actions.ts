import { errno as codes } from "../../../api/errno.js";
import type { IoRule } from "../../../api/io/fault.js";
import { draw } from "../../common/draw.js";
import { counter, mark, type Fault, type Hit } from "../common/fault.js";

/** One thing that a rule can ask for. It adds its part to the hit, given a fair number from 0 up to 1. */
type Action = (rule: IoRule, hit: Hit, chance: number) => void;

const delay: Action = ({ delay }, hit, chance) => {
  if (delay) hit.delayMs += delay.minMs + chance * (delay.maxMs - delay.minMs);
};

/** From 7 to 53, as in Chaos Mesh 0.9. The kernel would remember ENOSYS for good. */
const randomErrnos = Array.from({ length: 47 }, (_, n) => 7 + n).filter((code) => code !== codes.ENOSYS);

const failure: Action = ({ errno }, hit, chance) => {
  hit.errno = errno === "random" ? randomErrnos[Math.floor(chance * randomErrnos.length)] : errno;
};

const override: Action = ({ attr }, hit) => {
  hit.attr = attr;
};

const mistake: Action = ({ mistake }, hit, chance) => {
  hit.damage = mistake && { ...mistake, seed: chance * 2 ** 32 };
};

const throttle: Action = ({ throttle }, hit) => {
  hit.throttled = throttle !== undefined;
};

// An action's place selects its sequence of draws, so new ones go at the end and seeds keep their meaning.
const actions = [delay, failure, override, mistake, throttle];

/** Counts a call that the fault's filters selected, and decides what becomes of it. */
export function decide({ serial, rule, seed, counters, progress }: Fault): Hit | undefined {
  Atomics.add(counters, counter.matched, 1n);
  const nth = Number(Atomics.add(progress, mark.seen, 1n));
  if (nth < (rule.after ?? 0) || draw(seed, nth, 0) * 100 >= rule.percent) return undefined;
  if (rule.times && Atomics.add(progress, mark.picked, 1n) >= rule.times) return undefined;
  Atomics.add(counters, counter.hits, 1n);
  const hit: Hit = { serial, delayMs: 0 };
  actions.forEach((action, place) => action(rule, hit, draw(seed, nth, place + 1)));
  return hit;
}
