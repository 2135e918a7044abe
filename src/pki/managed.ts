import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { reconcile } from "../kube/reconcile.js";
import { endpoints, openCaBundles, type AdmissionService } from "./ca-bundle.js";
import { issueServing } from "./issue.js";
import type { KeyPair } from "./pem.js";
import { dataOf, nextMove, previousKey, type ReplicaMemory, type RotationTiming } from "./rotation.js";
import { openSecret } from "./secret.js";
import { startLive, type Live, type LiveHooks } from "./live.js";

interface ManagedOptions extends LiveHooks<KeyPair> {
  /** Where the webhook's Service and Secret are. */
  namespace: string;
  /** Where it differs from the injector's. */
  endpoint?: Partial<AdmissionService>;
  now?: () => number;
  timing?: Partial<Timing>;
}

interface Timing extends RotationTiming {
  /** How often to look at the calendar while nothing changes. */
  checkMs: number;
}

const defaultTiming: Timing = { settleMs: 10_000, overlapMs: 3_600_000, checkMs: 600_000 };
const days = 365;
/** Beyond this, something is undoing our patches, and answering each at once would only load the API server. */
const mostPatchesAMinute = 20;

/**
 * Keeps a serving certificate in a Secret that all replicas share, and its CA in the webhook configurations. Resolves
 * once there is a certificate that they trust, and reports to `onError` for as long as there is none.
 */
export function manageCertificates(client: KubeClient, options: ManagedOptions): Promise<Live<KeyPair>> {
  const { namespace, onError } = options;
  const endpoint = { ...endpoints.injector, ...options.endpoint };
  const objects = [
    { collection: paths.secrets(namespace), name: endpoint.secret },
    ...endpoint.configurationPaths.map((pathOf) => ({ collection: pathOf(), name: endpoint.configuration })),
  ];
  return startLive(options, (publish, signal) => {
    const replica = new Replica(client, { ...options, endpoint }, publish, signal);
    return reconcile(client, { objects, pass: () => replica.pass(), onError, signal });
  });
}

class Replica {
  readonly #memory: ReplicaMemory = {};
  #patchTimes: number[] = [];

  constructor(
    private readonly client: KubeClient,
    private readonly options: ManagedOptions & { endpoint: AdmissionService },
    private readonly serve: (pair: KeyPair) => void,
    private readonly signal: AbortSignal,
  ) {}

  /** Makes one move, and returns how soon to look again. */
  async pass(): Promise<number> {
    const { namespace, endpoint, now: clock = Date.now } = this.options;
    const timing = { ...defaultTiming, ...this.options.timing };
    const host = `${endpoint.service}.${namespace}.svc`;
    // In this order the Secret is at least as new as the bundles, so no replica can put an older bundle back.
    const bundles = await openCaBundles(this.client, namespace, endpoint, this.signal);
    const secret = await openSecret(this.client, { namespace, name: endpoint.secret }, this.signal);
    const now = clock();
    const move = nextMove({ data: secret.data, bundles: bundles.found, host }, this.#memory, now, timing);
    switch (move.action) {
      case "issue":
        await secret.write(dataOf(await issueServing([host], { now, days }), move.previous));
        return 0;
      case "publish":
        this.#refuseToFight(now);
        this.#memory.trusted = undefined;
        await bundles.write(move.bundle);
        this.#patchTimes.push(now);
        return 0;
      case "settle":
        this.#memory.trusted = { cert: move.cert, since: now };
        return 0;
      case "serve":
        this.serve({ key: move.certificate.key, cert: move.certificate.cert });
        this.#memory.serving = { ...move.certificate, since: now };
        return 0;
      case "retire":
        await secret.write({ [previousKey]: "" });
        return 0;
      case "wait":
        return Math.min(move.ms, timing.checkMs);
    }
  }

  #refuseToFight(now: number): void {
    this.#patchTimes = this.#patchTimes.filter((time) => time > now - 60_000);
    if (this.#patchTimes.length < mostPatchesAMinute) return;
    throw new Error(
      `something keeps changing caBundle in the webhook configurations "${this.options.endpoint.configuration}"; ` +
        "make it ignore that field, or supply the certificate too (pillion manifests --cert-secret)",
    );
  }
}
