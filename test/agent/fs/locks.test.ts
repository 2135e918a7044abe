import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { untilTrue } from "../../support/until.js";
import { application, describeMounted, mountedForSuite } from "./mounting.js";

/** Two processes on the mount and one beneath it, each with the same file open. */
async function contenders(mount) {
  writeFileSync(join(mount.original, "file"), "");
  const [a, b, beneath] = await Promise.all([mount.application(), mount.application(), application(mount.original)]);
  for (const app of [a, b, beneath]) await app(({ fs, kept }) => (kept.fd = fs.openSync("file", "r+")));
  // A fault that hits nothing still counts, which shows when a call has begun to wait.
  const waits = await mount.fault({ errno: "EIO", methods: ["setlkw"], percent: 0 });
  return { a, b, beneath, someoneWaits: () => untilTrue(async () => (await waits.status()).matched > 0) };
}

const test = ({ lock, kept }, ...range) => lock(kept.fd, 5, ...range);
const take = ({ lock, kept }, ...range) => lock(kept.fd, 6, ...range);
const wait = ({ lock, kept }, ...range) => lock(kept.fd, 7, ...range);
const flock = ({ c, kept }) => c("int flock(int, int)", kept.fd, 2 | 4);

describeMounted("locks", () => {
  const mount = mountedForSuite();

  it("exclude by range and kind, on the mount and beneath it", async () => {
    const { a, b, beneath } = await contenders(mount());
    expect([await a(take, "write", 0, 10), await a(take, "read", 20)]).toEqual([0, 0]);
    for (const other of [b, beneath]) {
      expect(await other(take, "read", 9, 1)).toBe("EAGAIN");
      expect(await other(take, "read", 10)).toBe(0);
    }
    expect(await b(test, "read", 5, 1)).toEqual({ type: "write", start: 0, length: 10, pid: a.child.pid });
    expect(await a(test, "write", 0, 10)).toMatchObject({ type: "none" });
  });

  it.each([
    { when: "unlocks", end: (app) => app(take, "none") },
    { when: "closes another descriptor", end: (app) => app(({ fs }) => fs.closeSync(fs.openSync("file"))) },
    { when: "is killed", end: (app) => app.child.kill("SIGKILL") },
  ])("pass to a waiter when the holder $when", async ({ end }) => {
    const { a, b, someoneWaits } = await contenders(mount());
    await a(take, "write");
    const waiting = b(wait, "write");
    await someoneWaits();
    await end(a);
    expect(await waiting).toBe(0);
  });

  it("pass to a waiter from a holder beneath the mount", async () => {
    const { a, beneath, someoneWaits } = await contenders(mount());
    await beneath(take, "write");
    const waiting = a(wait, "write");
    await someoneWaits();
    await beneath(take, "none");
    expect(await waiting).toBe(0);
  });

  it("let a waiter be killed", async () => {
    const { a, b, someoneWaits } = await contenders(mount());
    await a(take, "write");
    void b(wait, "write");
    await someoneWaits();
    b.child.kill("SIGKILL");
    await untilTrue(() => b.child.signalCode);
    expect(await a(take, "none")).toBe(0);
  });

  it("refuse a deadlock", async () => {
    const { a, b } = await contenders(mount());
    await a(take, "write", 0, 1);
    await b(take, "write", 1, 1);
    expect(await Promise.race([a(wait, "write", 1, 1), b(wait, "write", 0, 1)])).toBe("EDEADLK");
  });

  it("of the BSD kind exclude too", async () => {
    const { a, b, beneath } = await contenders(mount());
    expect([await a(flock), await b(flock), await beneath(flock)]).toEqual([0, "EAGAIN", "EAGAIN"]);
  });

  it("that belong to an open file are free as soon as it is closed", async () => {
    const { a } = await contenders(mount());
    const results = await a(({ fs, c, lock }) =>
      Array.from({ length: 200 }, (_, n) => {
        const fd = fs.openSync("file", "r+");
        const result = n < 100 ? c("int flock(int, int)", fd, 2 | 4) : lock(fd, 37, "write");
        fs.closeSync(fd);
        return result;
      }),
    );
    expect(new Set(results)).toEqual(new Set([0]));
  });
});
