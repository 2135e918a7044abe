import { untilTrue } from "../../support/until.js";

/** A mount, and an application that has `file` open and cached: 64 KiB of the letter x. */
export async function withOpenFile(mount, user = {}) {
  const app = await mount.application(user);
  await app(({ fs, kept }) => {
    fs.writeFileSync("file", Buffer.alloc(65536, "x"));
    kept.fd = fs.openSync("file", "r+");
    fs.readFileSync(kept.fd);
  });
  return { ...mount, app };
}

export const hitsReach = (fault, hits) => untilTrue(async () => (await fault.status()).hits >= hits);
