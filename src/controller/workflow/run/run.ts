import type { KubeObject } from "../../../api/kubernetes.js";
import { finalizer } from "../../../api/names.js";
import type { StepStatus, Workflow, WorkflowStatus } from "../../../api/stored/workflow.js";
import { finalizersBut } from "../../common/finalizers.js";
import { subjectOf } from "../../common/place.js";
import { isDone } from "../plan/marks.js";
import { pendingSteps, plan, type Plan } from "../plan/plan.js";
import type { Why } from "../plan/scene.js";
import { savedAbortOf, stateOf, statusOf, type Standing } from "../plan/status.js";
import type { Node } from "../plan/tree.js";
import type { Calls } from "./calls.js";
import { Effects } from "./effects.js";
import type { Ports } from "./ports.js";
import { storyOf } from "./story.js";
import { termsOf } from "./terms.js";

/** A write costs time for each step, so this keeps the writes' share of a run the same at any length. */
function routineGapMs(steps: number): number {
  return Math.max(200, steps * 4);
}

const hopelessSaves = 3;

/** One workflow that has not finished. Its steps run ahead of its saved status, which follows in batches. */
export class WorkflowRun {
  readonly #nodes: [Node, ...Node[]] | undefined;
  readonly #effects: Effects;
  #steps: StepStatus[];
  #abort: Why | undefined;
  /** Each counts the changes to the steps: all, those that nothing may start before, and those that are saved. */
  readonly #changes = { made: 0, vital: 0, saved: 0 };
  #savedAt = -Infinity;
  #told: WorkflowStatus;

  constructor(
    workflow: Workflow,
    private readonly calls: Calls,
    private readonly ports: Ports,
  ) {
    const { nodes, refusal } = termsOf(workflow);
    this.#nodes = nodes;
    this.#effects = new Effects(ports);
    this.#steps = nodes ? (workflow.status?.steps ?? pendingSteps(nodes)) : [];
    this.#abort = refusal ?? savedAbortOf(workflow);
    this.#told = workflow.status ?? {};
  }

  /** It waits for nothing, and returns when to come again. */
  advance(workflow: Workflow, children: ReadonlyMap<string, KubeObject>, held: KubeObject[], isLast: boolean): number {
    const { store, clock } = this.ports;
    const now = clock.timeOfDay();
    const { finalizers = [], deletionTimestamp } = workflow.metadata ?? {};
    if (!deletionTimestamp && !finalizers.includes(finalizer)) {
      this.calls.start(workflow, () => store.setFinalizers(workflow, [...finalizers, finalizer]));
      return Infinity;
    }

    const { actions, wakeAt } = this.#plan(workflow, children, held, now);
    const { made, vital, saved } = this.#changes;
    const mayStart = saved >= vital && !isLast;
    const allowed = actions.filter((action) => mayStart || !["create", "resume"].includes(action.do));
    for (const action of allowed) this.calls.start(action.object, () => this.#effects.perform(action));

    const hasLiveChild = held.some((child) => child.kind !== "Pod" && !isDone(child));
    const standing = { workflow, steps: this.#steps, abort: this.#abort, hasLiveChild, now };
    const state = stateOf(standing);
    const isUrgent = saved < vital || state !== workflow.status?.state;
    if (!isUrgent && saved === made) return wakeAt;
    const gapMs = routineGapMs(this.#steps.length);
    // A create is what the next step waits for, so for a while it has the API server to itself.
    const dueAt = this.#savedAt + (allowed.some((action) => action.do === "create") ? 2 * gapMs : gapMs);
    if (!isUrgent && !isLast && now < dueAt) return Math.min(wakeAt, dueAt);
    // A status that cannot be saved must not hold up a deletion.
    const isHopeless = deletionTimestamp && state === "Finished" && this.calls.failuresOf(workflow) >= hopelessSaves;
    const others = finalizersBut(workflow, finalizer);
    const mayGo = isHopeless && others.length < finalizers.length;
    this.calls.start(workflow, () => (mayGo ? store.setFinalizers(workflow, others) : this.#save(standing)));
    return wakeAt;
  }

  /** Records the Events for a status that is known to be saved. */
  tell(workflow: Workflow): void {
    const { status } = workflow;
    if (!status?.state || status === this.#told) return;
    const object = subjectOf(workflow);
    for (const line of storyOf(this.#told, status)) this.ports.events.record({ object, ...line });
    if (status.state === "Finished") this.ports.onFinished(status);
    this.#told = status;
  }

  #plan(
    workflow: Workflow,
    children: ReadonlyMap<string, KubeObject>,
    held: KubeObject[],
    now: number,
  ): Pick<Plan, "actions" | "wakeAt"> {
    if (!this.#nodes) return { actions: [], wakeAt: Infinity };
    const { attempts, taskResults } = this.#effects;
    const { maxDurationMs } = this.ports;
    const isOptedIn = this.ports.isOptedIn(workflow.metadata?.namespace ?? "");
    const known = { nodes: this.#nodes, steps: this.#steps, abort: this.#abort, attempts, taskResults };
    const next = plan({ ...known, workflow, children, held, now, maxDurationMs, isOptedIn });
    if (next.steps !== this.#steps || next.mustSave) this.#changes.made++;
    if (next.mustSave) this.#changes.vital = this.#changes.made;
    this.#steps = next.steps;
    this.#abort = next.abort;
    return next;
  }

  async #save(standing: Standing): Promise<void> {
    const { made } = this.#changes;
    await this.ports.store.setStatus(standing.workflow, statusOf(standing));
    this.#changes.saved = made;
    this.#savedAt = this.ports.clock.timeOfDay();
  }
}
