import { isDeepStrictEqual } from "node:util";
import { isPaused } from "../../../api/stored/experiment.js";
import type { StepStatus } from "../../../api/stored/workflow.js";
import { asStored } from "../../common/status.js";
import { birthOf, stepOf } from "./marks.js";
import { shortened } from "../spec/room.js";
import type { Action, Scene, Why } from "./scene.js";
import type { Node } from "./tree.js";

/** One walk over the tree, and what it has decided so far. It never changes the scene. */
export class Pass {
  /** The scene's own list, until a step changes. */
  steps: StepStatus[];
  readonly actions: Action[] = [];
  readonly isPaused: boolean;
  wakeAt = Infinity;
  /** Something was decided that the children would not tell a new leader. Nothing starts until it is saved. */
  mustSave = false;
  /** A check with `abortWithStatusCheck` has not passed. */
  alarm?: Why;
  readonly #births: { step: number; time: number }[];

  constructor(readonly scene: Scene) {
    this.steps = scene.steps;
    this.isPaused = isPaused(scene.workflow);
    this.#births = scene.held.map((child) => ({ step: stepOf(child), time: birthOf(child) }));
  }

  step({ index }: Node): StepStatus {
    return this.steps[index] as StepStatus;
  }

  /** A field that is undefined is removed. */
  update(node: Node, change: Partial<StepStatus>): void {
    const old = this.step(node);
    const { message } = { ...old, ...change };
    const step = asStored({ ...old, ...change, message: message && this.shortened(message) });
    if (isDeepStrictEqual(step, old)) return;
    if (this.steps === this.scene.steps) this.steps = [...this.steps];
    this.steps[node.index] = step;
  }

  shortened(message: string): string {
    return shortened(message, this.scene.nodes[0].size);
  }

  /** If it has not, the plan asks to be made again by then. */
  hasCome(time: number, now: number): boolean {
    if (now < time) this.wakeAt = Math.min(this.wakeAt, time);
    return now >= time;
  }

  /** When the first child of these steps was made. Infinity if none is held. */
  firstBirth(first: number, last: number): number {
    return Math.min(...this.#births.filter(({ step }) => step >= first && step <= last).map(({ time }) => time));
  }
}
