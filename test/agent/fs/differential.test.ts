// The same random system calls on an idle mount and on a bare directory. SEED=n and ROUNDS=n explore further.
import { chmodSync, chownSync, mkdirSync, mkdtempSync } from "node:fs";
import { basename, join } from "node:path";
import { application, describeMounted, layout, mounted } from "./mounting.js";
import { callNames, randomSteps, users } from "./random-calls.js";

const firstSeed = Number(process.env.SEED ?? 1);
const rounds = Number(process.env.ROUNDS ?? 8);
const isExploring = (process.env.SEED ?? process.env.ROUNDS) !== undefined;
const stepsInRound = 400;

function furnishedFolder(parent: string) {
  const folder = mkdtempSync(join(parent, "round-"));
  for (const [name, mode] of Object.entries({ ".": 0o777, team: 0o2775, sticky: 0o1777 })) {
    mkdirSync(join(folder, name), { recursive: true });
    chownSync(join(folder, name), 0, 3000);
    chmodSync(join(folder, name), mode);
  }
  return basename(folder);
}

/** Gives a function that plays steps in a new folder. It returns each result, then the tree as seen and as stored. */
async function player(seenAt: string, storedAt: string) {
  const started = Object.entries(users).map(async ([name, user]) => [name, await application(seenAt, user)]);
  const processes = Object.fromEntries(await Promise.all(started));
  const make = ([user, ...call]: unknown[]) =>
    processes[user as string](({ calls, attempt }, name, ...args) => attempt(() => calls[name](...args)), ...call);

  return async (steps: unknown[][]) => {
    const folder = furnishedFolder(storedAt);
    for (const user of Object.keys(users)) await make([user, "enter", join(seenAt, folder)]);
    const results = [];
    for (const step of steps) results.push(await make(step));
    for (const top of [seenAt, storedAt]) results.push(await make(["root", "tree", join(top, folder)]));
    return results.map((result) => JSON.stringify(result));
  };
}

/** Drops ever smaller runs of steps, as long as what is left still fails. */
async function shrink(steps: unknown[][], fails: (steps: unknown[][]) => Promise<unknown>) {
  for (let run = steps.length >> 1; run > 0; run >>= 1) {
    for (let at = steps.length - run; at >= 0; at -= run) {
      const fewer = steps.toSpliced(at, run);
      if (await fails(fewer)) steps = fewer;
    }
  }
  return steps;
}

describeMounted("random system calls by three users", () => {
  it.each([
    { mount: "a mount", flags: [] },
    { mount: "a shared mount", flags: ["-shared"] },
  ])(
    "have the same results on $mount as on a bare directory",
    async ({ flags }) => {
      const [bare, mount] = [layout(), await mounted({ flags })];
      const players = await Promise.all([
        player(bare.original, bare.original),
        player(mount.mountpoint, mount.original),
      ]);
      const succeeded = new Set();

      async function difference(steps: unknown[][]) {
        const [expected, seen] = await Promise.all(players.map((play) => play(steps)));
        for (const [n, [, name]] of steps.entries()) if (!expected[n].startsWith('"E')) succeeded.add(name);
        const at = expected.findIndex((result, n) => result !== seen[n]);
        if (at < 0) return undefined;
        const replay = steps.slice(0, at + 1).map((step) => JSON.stringify(step));
        if (at >= steps.length) replay.push("the final tree");
        return { at, report: [...replay, `bare:  ${expected[at]}`, `mount: ${seen[at]}`].join("\n") };
      }

      for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
        const steps = randomSteps(seed, stepsInRound);
        const found = await difference(steps);
        if (!found) continue;
        const shortest = await difference(await shrink(steps.slice(0, found.at + 1), difference));
        throw new Error(`SEED=${seed} differs:\n${(shortest ?? found).report}`);
      }
      // A call that only ever fails would be compared in vain. A few other rounds may well lack a rare one.
      if (!isExploring) expect(callNames.filter((name) => !succeeded.has(name))).toEqual([]);
    },
    60_000 + rounds * 10_000,
  );
});
