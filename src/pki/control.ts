import type { AgentSettings } from "../api/pod/attached.js";
import { installed } from "../api/names.js";
import { Obstacle } from "../api/obstacle.js";
import { sleep } from "../kube/backoff.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { reconcile } from "../kube/reconcile.js";
import { AgentPool } from "../rpc/agent-pool.js";
import type { Agents } from "../rpc/caller.js";
import { publishAgentSettings } from "./agent-settings.js";
import { certificateOf } from "./control-ca.js";
import { ControlClients } from "./control-clients.js";
import { CaPruner } from "./control-pruning.js";
import { findSecret } from "./secret.js";

interface ControlOptions {
  /** Where the control CA's Secret is. */
  namespace: string;
  /** Pillion's own, which is published with the current CA. */
  image?: string;
  /** Any replica may prune, but one reading of every pod is enough. */
  isLeader: () => boolean;
  onPrune: (id: string) => void;
  /** Something failed and will be tried again. */
  onError: (error: unknown) => void;
  /** Ends it all, and closes the connections. */
  signal: AbortSignal;
}

export interface AgentAccess {
  agents: Agents;
  /** For an agent that is attached now. */
  agentSettings: () => Promise<AgentSettings>;
  /** Resolves once the Secret has been read, or found missing. Calls to agents wait for it. It never rejects. */
  synced: Promise<void>;
}

const hourMs = 3_600_000;
/** Between two looks for old CAs that no pod names. */
const pruneMs = 6 * hourMs;

/** Gives the controller its way to the agents, whichever control CA they name, and prunes the CAs that none names. */
export function startControl(client: KubeClient, options: ControlOptions): AgentAccess {
  const { namespace, image, onError, signal } = options;
  let settings: AgentSettings | undefined;
  const name = installed.controlSecret;
  const clients = new ControlClients();
  const synced = new Promise<void>((resolve) => {
    const pass = async (): Promise<number> => {
      const data = (await findSecret(client, { namespace, name }, signal))?.data ?? {};
      await clients.use(data);
      const controlCa = certificateOf(data, data.current);
      settings = image && controlCa ? { image, controlCa } : undefined;
      resolve();
      if (settings) await publishAgentSettings(client, namespace, settings, signal);
      return hourMs;
    };
    void reconcile(client, { objects: [{ collection: paths.secrets(namespace), name }], pass, onError, signal }).then(
      resolve,
    );
  });
  const agents = new AgentPool((ca) => synced.then(() => clients.contextFor(ca)));
  signal.addEventListener("abort", () => agents.close());
  void keepPruning(client, options);
  const agentSettings = async (): Promise<AgentSettings> => {
    await synced;
    if (settings) return settings;
    throw new Obstacle("NoControlCa", "there is no control CA to give an agent yet; check that the webhook runs");
  };
  return { agents, agentSettings, synced };
}

async function keepPruning(client: KubeClient, options: ControlOptions): Promise<void> {
  const { namespace, isLeader, onPrune, onError, signal } = options;
  const pruner = new CaPruner(client);
  for (;;) {
    await sleep(pruneMs, signal);
    if (signal.aborted) return;
    try {
      const secret = isLeader() && (await findSecret(client, { namespace, name: installed.controlSecret }, signal));
      if (secret) for (const id of await pruner.look(secret, signal)) onPrune(id);
    } catch (error) {
      if (error !== signal.reason) onError(error);
    }
  }
}
