import fc from "fast-check";
import { formatDuration, parseDuration } from "../../src/api/duration.js";

it.each([
  ["0", 0],
  ["250ms", 250],
  ["+1.5s", 1500],
  [".5h", 1_800_000],
  ["1.s", 1000],
  ["1h30m5s", 5_405_000],
  ["1s1s", 2000],
  ["1us", 0.001],
  ["1µs", 0.001],
  ["7ns", 0.000007],
])("reads %s", (text, ms) => expect(parseDuration(text)).toBe(ms));

it.each([
  ["100", /no unit; write 100ms or 100s/],
  ["-1s", /negative/],
  ["3000000h", /too long/],
  ...["", "s", "1d", "1 s", "1s ", "1S", "1e3s", "1m30", ".s", "1s-1s"].map((text) => [text, /not a duration/]),
])("refuses %j", (text, flaw) => expect(() => parseDuration(text)).toThrow(flaw));

it.each([
  [0, "0s"],
  [0.25, "250us"],
  [1500, "1.5s"],
  [60_000, "1m"],
  [86_401_000, "24h1s"],
])("writes %d ms as %s", (ms, text) => expect(formatDuration(ms)).toBe(text));

it("reads back what it writes, to the nanosecond", () => {
  const nanoseconds = fc.oneof(fc.nat(), fc.integer({ min: 0, max: 86_400e9 }));
  fc.assert(fc.property(nanoseconds, (ns) => parseDuration(formatDuration(ns / 1e6)) === ns / 1e6));
});
