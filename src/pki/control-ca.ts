// The CA whose client certificates the agents accept. Its Secret holds any number of CAs, as `<id>.crt` and `<id>.key`,
// and under `current` the id of the one that new pods get. A pod names its CA for life, so an old one stays for as
// long as a pod names it.
import { createHash } from "node:crypto";
import { InputError } from "../api/errors.js";
import type { StringMap } from "../api/kubernetes.js";
import { installed } from "../api/names.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { reconcile } from "../kube/reconcile.js";
import { issueAuthority } from "./issue.js";
import { flawOfPair, isDue, type KeyPair } from "./pem.js";
import { findSecret, openSecret } from "./secret.js";
import { startLive, type Live, type LiveHooks } from "./live.js";

interface ControlCaOptions extends LiveHooks<string> {
  namespace: string;
  now?: () => number;
}

type ControlMove = { action: "use"; cert: string } | { action: "restore" } | { action: "issue" };

/** Renewal comes with a third left, so the last pod to get a CA can be driven for ten years. */
const days = 30 * 365;
const checkMs = 3_600_000;

/** Keeps the control CA in its Secret, and gives its certificate in PEM. Resolves once there is one. */
export function manageControlCa(client: KubeClient, options: ControlCaOptions): Promise<Live<string>> {
  const { namespace, onError, now = Date.now } = options;
  const name = installed.controlSecret;
  return startLive(options, (publish, signal) => {
    let lastGood: StringMap = {};
    const pass = async (): Promise<number> => {
      const secret = await openSecret(client, { namespace, name }, signal);
      const move = nextControlMove(secret.data, lastGood, now());
      if (move.action === "use") {
        lastGood = secret.data;
        publish(move.cert);
        return checkMs;
      }
      await secret.write(move.action === "restore" ? lastGood : await newAuthority(now()));
      return 0;
    };
    return reconcile(client, { objects: [{ collection: paths.secrets(namespace), name }], pass, onError, signal });
  });
}

/** A lost key would cut off every pod that names its CA, so a replica that still has it puts it back. */
function nextControlMove(data: StringMap, lastGood: StringMap, now: number): ControlMove {
  const cert = certificateOf(data, data.current);
  if (cert) return isDue(cert, now) ? { action: "issue" } : { action: "use", cert };
  const wasLost = lastGood.current !== undefined && !certificateOf(data, lastGood.current);
  return { action: wasLost ? "restore" : "issue" };
}

/** Adds a CA, which the webhook gives to new pods from now on, and returns its id. */
export async function renewControlCa(client: KubeClient, namespace: string): Promise<string> {
  const name = installed.controlSecret;
  const authority = await newAuthority(Date.now());
  const secret = await findSecret(client, { namespace, name });
  if (!secret) {
    throw new InputError(`namespace ${namespace} has no Secret ${name}; name the one that Pillion is installed in`);
  }
  await secret.write(authority);
  return authority.current;
}

/** The CAs that are whole, by id. */
export function authoritiesIn(data: StringMap): Map<string, KeyPair> {
  const ids = Object.keys(data).flatMap((key) => /^(.+)\.crt$/.exec(key)?.[1] ?? []);
  const pairs = ids.map((id) => [id, { cert: data[`${id}.crt`] ?? "", key: data[`${id}.key`] ?? "" }] as const);
  return new Map(pairs.filter(([, pair]) => !flawOfPair(pair)));
}

export function certificateOf(data: StringMap, id = ""): string | undefined {
  return authoritiesIn(data).get(id)?.cert;
}

async function newAuthority(now: number): Promise<StringMap & { current: string }> {
  const { key, cert } = await issueAuthority("Pillion control CA", { now, days });
  const id = createHash("sha256").update(cert).digest("hex").slice(0, 16);
  return { current: id, [`${id}.crt`]: cert, [`${id}.key`]: key };
}
