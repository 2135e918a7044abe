import { setTimeout } from "node:timers/promises";

/** Repeats `assertion` until it stops throwing. When time runs out, its last failure is the test's. */
export async function until(assertion, { seconds = 30, everyMs = 10 } = {}) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await setTimeout(everyMs);
    }
  }
}

/** `until` for a probe that says no with a falsy value. */
export function untilTrue(probe) {
  return until(async () => {
    const value = await probe();
    if (!value) throw new Error(`still ${value}: ${probe}`);
    return value;
  });
}
