// Carries out what a plan asks for.
import { messageOf } from "../../../api/errors.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { isLasting, pauseMarks, resumeMarks } from "../../common/children.js";
import { endMarks } from "../plan/marks.js";
import type { Action, Attempt } from "../plan/scene.js";
import type { TaskResult } from "../task/branches.js";
import { taskFailure } from "../task/judge.js";
import type { Ports } from "./ports.js";

/** How long a call may keep failing before its step does: long enough for a webhook to come back. */
const patienceMs = 60_000;

export class Effects {
  /** By the child's name. */
  readonly attempts = new Map<string, Attempt>();
  readonly taskResults = new Map<string, TaskResult>();
  readonly #firstTried = new Map<string, number>();

  constructor(private readonly ports: Ports) {}

  async perform(action: Action): Promise<unknown> {
    const { store } = this.ports;
    const { object } = action;
    switch (action.do) {
      case "create":
        return this.#create(object);
      case "end":
        return object.kind === "Pod" ? store.delete(object) : store.annotate(object, endMarks(action.isPlanned));
      case "pause":
        return store.annotate(object, pauseMarks("Workflow"));
      case "resume":
        return store.annotate(object, resumeMarks);
      case "conclude":
        return this.#conclude(action);
    }
  }

  async #create(object: KubeObject): Promise<void> {
    const name = object.metadata?.name ?? "";
    this.attempts.set(name, "unsure");
    // After 409 it is there, and the watch will show whether it is ours.
    const why = await this.#failureOf(`create ${name}`, () => this.ports.store.create(object));
    if (why !== undefined) this.attempts.set(name, { refusal: `its ${object.kind ?? ""} was not created: ${why}` });
  }

  async #conclude({ object, node, exitCode }: Extract<Action, { do: "conclude" }>): Promise<void> {
    const why = await this.#failureOf(`conclude ${node.name}`, async () => {
      this.taskResults.set(node.name, await this.ports.conclude(object, node.template, exitCode));
    });
    if (why !== undefined)
      this.taskResults.set(node.name, taskFailure("TaskOutputUnread", `its log cannot be read: ${why}`));
  }

  /** Why the call is given up, if it is. It throws what is worth another try. */
  async #failureOf(key: string, call: () => Promise<unknown>): Promise<string | undefined> {
    const { clock } = this.ports;
    const since = this.#firstTried.get(key) ?? clock.timeOfDay();
    this.#firstTried.set(key, since);
    try {
      await call();
      return undefined;
    } catch (error) {
      if (!isLasting(error) && clock.timeOfDay() - since < patienceMs) throw error;
      return messageOf(error).replace(/^[A-Z]+ \S+ got \d+: /, "");
    }
  }
}
