import type { StatusCheck } from "../../api/stored/status-check.js";
import type { Workflow } from "../../api/stored/workflow.js";
import { hasStatus } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";

/** A check saves its status every five seconds, and at its end. */
const maxAgeMs = 2000;

/** A run's StatusChecks. They are fetched by name, since those of all earlier runs lie beside them. */
export class Checks {
  readonly byName = new Map<string, StatusCheck>();
  readonly #asked = new Map<string, { at: number; verdict?: string }>();
  readonly #deleted = new Set<string>();

  constructor(private readonly kube: KubeClient) {}

  /** Fetches the unfinished ones that are stale or have just got a verdict. It does not fail. */
  async refresh(workflow: Workflow): Promise<void> {
    const at = performance.now();
    const fetches = this.#unfinished(workflow).map(async ({ name, verdict }) => {
      const last = this.#asked.get(name);
      if (this.#deleted.has(name) || (last && last.verdict === verdict && at - last.at < maxAgeMs)) return;
      this.#asked.set(name, { at, verdict });
      try {
        const path = paths.chaos("statuschecks")(workflow.metadata?.namespace, name);
        const { status } = await this.kube.get<StatusCheck>(path, { timeoutMs: 10_000 });
        this.byName.set(name, { status });
      } catch (error) {
        if (hasStatus(error, 404)) this.#deleted.add(name);
      }
    });
    await Promise.all(fetches);
  }

  /** Those whose last results are not here. */
  unread(workflow: Workflow): string[] {
    return this.#unfinished(workflow).map(({ name }) => name);
  }

  isMoreToCome(workflow: Workflow): boolean {
    return this.unread(workflow).some((name) => !this.#deleted.has(name));
  }

  #unfinished({ status }: Workflow): { name: string; verdict?: string }[] {
    return (status?.steps ?? [])
      .flatMap(({ type, child, verdict, probes = [] }) => [
        ...(type === "StatusCheck" && child ? [{ name: child, verdict }] : []),
        ...probes.flatMap(({ checks = [], verdict }) => checks.map((name) => ({ name, verdict }))),
      ])
      .filter(({ name }) => this.byName.get(name)?.status?.state !== "Finished");
  }
}
