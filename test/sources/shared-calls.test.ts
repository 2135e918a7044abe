import { SharedCalls } from "../../src/sources/shared-calls.js";
import { untilTrue } from "../support/until.js";

function held(mostKeys = 10) {
  const calls: { resolve; reject }[] = [];
  const shared = new SharedCalls(() => new Promise((resolve, reject) => calls.push({ resolve, reject })), mostKeys);
  return { calls, shared };
}

it("gives those who ask during a call one later call, whatever came of the first", async () => {
  const { calls, shared } = held();
  const answers = Promise.allSettled([shared.ask("a"), shared.ask("a"), shared.ask("a")]);
  calls[0].reject("failed");
  (await untilTrue(() => calls[1])).resolve("fresh");
  expect(await answers).toMatchObject([{ reason: "failed" }, { value: "fresh" }, { value: "fresh" }]);
  expect(calls).toHaveLength(2);
});

it("refuses a key past its limit, until a call has ended", async () => {
  const { calls, shared } = held(1);
  const first = shared.ask("a");
  await expect(shared.ask("b")).rejects.toThrow("under way");
  calls[0].resolve();
  await first;
  void shared.ask("b");
  expect(calls).toHaveLength(2);
});
