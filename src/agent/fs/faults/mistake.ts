import { draw } from "../../common/draw.js";
import type { Damage } from "../common/fault.js";

const purpose = { count: 0, start: 1, length: 2, byte: 3 } as const;

/** Spoils from 1 to `maxOccurrences` spans of `data`, each of 1 to `maxLength` bytes. */
export function spoil(data: Uint8Array, damage: Damage): void {
  eachWrongByte(damage, data, (at, value) => (data[at] = value));
}

/** Visits the bytes that `damage` puts in place of the `truth`, once each. They depend on nothing else. */
export function eachWrongByte(damage: Damage, truth: Uint8Array, visit: (at: number, value: number) => void): void {
  const { seed, filling } = damage;
  let at = 0;
  for (const { start, end } of spansOf(damage, truth.length)) {
    for (at = Math.max(at, start); at < end; at++) {
      const drawn = Math.floor(draw(seed, at, purpose.byte) * 256);
      const unlikeTruth = drawn === truth[at] ? drawn ^ 0xff : drawn;
      visit(at, filling === "zero" ? 0 : unlikeTruth);
    }
  }
}

function spansOf({ seed, maxOccurrences, maxLength }: Damage, length: number): { start: number; end: number }[] {
  const upTo = (most: number, nth: number, use: number): number => 1 + Math.floor(draw(seed, nth, use) * most);
  const count = length === 0 ? 0 : upTo(maxOccurrences, 0, purpose.count);
  return Array.from({ length: count }, (_, nth) => {
    const start = upTo(length, nth, purpose.start) - 1;
    return { start, end: start + upTo(Math.min(maxLength, length - start), nth, purpose.length) };
  }).sort((one, other) => one.start - other.start);
}
