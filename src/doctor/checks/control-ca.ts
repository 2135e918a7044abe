import { installed } from "../../api/names.js";
import { containersOf, controlCaOf } from "../../api/pod/records.js";
import { injector } from "../../install/settings.js";
import { keyOf } from "../../kube/watch.js";
import { authoritiesIn, certificateOf } from "../../pki/control-ca.js";
import { isDue } from "../../pki/pem.js";
import { findSecret } from "../../pki/secret.js";
import { livePods } from "../../sources/pods.js";
import { error, few, ok, warning, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import { managedFixes } from "./certificate-fixes.js";

const name = installed.controlSecret;

export async function checkControlCa(install: Installation): Promise<Observation[]> {
  const { client, namespace, commands } = install;
  const title = `Secret ${namespace}/${name}`;
  const secret = await findSecret(client, { namespace, name });
  const cert = secret && certificateOf(secret.data, secret.data.current);
  if (!cert)
    return [
      error(`${title} ${secret ? "has no whole current CA" : "is missing"}`, managedFixes(install, injector).renew),
    ];
  if (!isDue(cert, Date.now())) return [ok(`${title} has a current CA and its key`)];
  const command = commands.pillion("certs", "--renew-control-ca", "-n", namespace);
  return [warning(`the current CA in ${title} is due for renewal`, { text: "renew it", command })];
}

/** A pod keeps its CA for life, so one from an earlier install turns the controller away. */
export async function checkPodCas({ client, namespace }: Installation): Promise<Observation[]> {
  const pods: [string, string][] = [];
  for await (const pod of livePods(client, undefined)) {
    const cas = containersOf(pod).flatMap((container) => controlCaOf(container) || []);
    for (const ca of cas) pods.push([keyOf(pod.metadata), ca]);
  }
  const { data = {} } = (await findSecret(client, { namespace, name })) ?? {};
  const held = new Set(Array.from(authoritiesIn(data).values(), ({ cert }) => cert.trim()));
  const cutOff = [...new Set(pods.flatMap(([pod, ca]) => (held.has(ca) ? [] : pod)))];
  if (cutOff.length === 0) return [ok("no sidecar names a control CA that is gone")];
  const message = `no experiment can reach the sidecars of ${few(cutOff)}, whose control CA is gone`;
  return [warning(message, { text: "recreate those pods, as with kubectl rollout restart" })];
}
