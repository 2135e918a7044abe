import { messageOf } from "../../../api/errors.js";
import { isEnded } from "../../../api/stored/experiment.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { finalizer, recordFinalizer } from "../../../api/names.js";
import { isFinal, type Workflow } from "../../../api/stored/workflow.js";
import { isHeld } from "../../common/children.js";
import { finalizersBut } from "../../common/finalizers.js";
import { subjectOf } from "../../common/place.js";
import { endMarks, isDone, stepOf } from "../plan/marks.js";
import { Calls } from "./calls.js";
import type { Ports } from "./ports.js";
import { WorkflowRun } from "./run.js";

/** Letting children go is never urgent, and must leave the connections to the next step. */
const mostCalls = 2;

/** A workflow and the children that bear its UID. Either can be there without the other. */
export class Household {
  workflow: Workflow | undefined;
  readonly #children = new Map<string, KubeObject>();
  readonly #held = new Map<string, KubeObject>();
  readonly #calls: Calls;
  #run: WorkflowRun | undefined;

  constructor(
    run: string,
    private readonly ports: Ports,
  ) {
    this.#calls = new Calls(run, {
      ...ports,
      onError: (error, object) => {
        ports.onError(error, object);
        if (!this.workflow) return;
        const message = `${messageOf(error)}. It is tried again`;
        ports.events.record({ object: subjectOf(this.workflow), type: "Warning", reason: "ApiFailed", message });
      },
    });
  }

  get isEmpty(): boolean {
    return !this.workflow && this.#children.size === 0;
  }

  setChild(name: string, child: KubeObject | undefined): void {
    if (child) this.#children.set(name, child);
    else this.#children.delete(name);
    if (child && isHeld(child)) this.#held.set(name, child);
    else this.#held.delete(name);
  }

  /** `isLast`: the term is ending, so nothing starts and all is saved. Returns when to come again. */
  advance(isLast = false): number {
    const { workflow } = this;
    const held = [...this.#held.values()];
    let wakeAt = Infinity;
    if (workflow) this.#run?.tell(workflow);
    if (workflow && workflow.status?.state !== "Finished") {
      this.#run ??= new WorkflowRun(workflow, this.#calls, this.ports);
      wakeAt = this.#run.advance(workflow, this.#children, held, isLast);
    } else {
      this.#run = undefined;
    }
    for (const child of held) if (this.#isRecorded(child)) this.#letGo(child);
    if (workflow?.status?.state === "Finished" && held.length === 0) this.#drop(workflow, finalizer);
    return Math.min(wakeAt, this.#calls.takeWakeAt());
  }

  settled(): Promise<void> {
    return this.#calls.settled();
  }

  #isRecorded(child: KubeObject): boolean {
    const status = this.workflow?.status;
    if (!this.workflow || status?.state === "Finished") return true;
    const step = status?.steps?.[stepOf(child)];
    return step ? isFinal(step) : status?.steps !== undefined;
  }

  /** One that still runs is a stray: its create landed late, its pod never started, or its workflow went by force. */
  #letGo(child: KubeObject): void {
    const { store } = this.ports;
    const isPod = child.kind === "Pod";
    const isLeaving = child.metadata?.deletionTimestamp !== undefined;
    if (isDone(child) || (isPod && isLeaving)) {
      if (this.#calls.count < mostCalls) this.#drop(child, recordFinalizer);
    } else if (isPod) this.#calls.start(child, () => store.delete(child));
    else if (!isLeaving && !isEnded(child)) this.#calls.start(child, () => store.annotate(child, endMarks(false)));
  }

  #drop(object: KubeObject, unwanted: string): void {
    if (!object.metadata?.finalizers?.includes(unwanted)) return;
    this.#calls.start(object, () => this.ports.store.setFinalizers(object, finalizersBut(object, unwanted)));
  }
}
