import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { createSecureContext } from "node:tls";
import { InputError, messageOf } from "../api/errors.js";
import { sleep } from "../kube/backoff.js";
import { commandLine } from "../kube/commands.js";
import { certificateFilesIn, fileNames, writeDevelopmentCertificates } from "./development.js";
import { expiryOf, flawOfPair, type KeyPair } from "./pem.js";
import { startLive, type Live, type LiveHooks } from "./live.js";

/** Reading two small files is cheap, and unlike inotify it sees every kind of swap on every kind of volume. */
const pollMs = 500;

/**
 * Follows `tls.crt` and `tls.key` in a folder. One with no certificate files gets a development certificate. A bad
 * pair is an `InputError` at the start; later it is reported once, and the old pair stays.
 */
export async function watchCertificateFiles(folder: string, hooks: LiveHooks<KeyPair>): Promise<Live<KeyPair>> {
  if (certificateFilesIn(folder).length === 0) await writeDevelopmentCertificates(folder);
  return startLive(hooks, async (publish, signal) => {
    let pair = checked(folder, await readPair(folder));
    let reported: string | undefined;
    publish(pair);
    while (!signal.aborted) {
      try {
        const found = await readPair(folder);
        if (found.cert !== pair.cert || found.key !== pair.key) {
          publish(checked(folder, found));
          pair = found;
        }
        if (expiryOf(pair.cert) < Date.now()) throw new Error(`${join(folder, fileNames.cert)} has expired; renew it`);
        reported = undefined;
      } catch (error) {
        if (messageOf(error) !== reported) hooks.onError(error);
        reported = messageOf(error);
      }
      await sleep(pollMs, signal);
    }
  });
}

async function readPair(folder: string): Promise<KeyPair> {
  const read = (name: string): Promise<string> => readFile(join(folder, name), "utf8");
  try {
    return { key: await read(fileNames.key), cert: await read(fileNames.cert) };
  } catch (error) {
    throw unusable(folder, messageOf(error));
  }
}

function checked(folder: string, pair: KeyPair): KeyPair {
  const flaw = flawOfPair(pair);
  if (flaw) throw unusable(folder, flaw);
  try {
    // TLS is stricter: it also reads the rest of the chain, and refuses weak keys.
    createSecureContext(pair);
  } catch (error) {
    throw unusable(folder, messageOf(error));
  }
  return pair;
}

function unusable(folder: string, why: string): InputError {
  return new InputError(
    `cannot use ${fileNames.cert} and ${fileNames.key} in ${folder}: ${why}; ` +
      `supply a matching pair, or make one with "${commandLine("pillion", "certs", "--force", folder)}"`,
  );
}
