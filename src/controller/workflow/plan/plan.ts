// What a workflow does next. It does nothing itself, and reads no clock.
import { isEnded } from "../../../api/stored/experiment.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { annotation } from "../../../api/names.js";
import type { StepStatus } from "../../../api/stored/workflow.js";
import { defaultWeight } from "../spec/template.js";
import { Pass } from "./pass.js";
import type { Action, Scene, Why } from "./scene.js";
import { isScored, type Node } from "./tree.js";
import { walk } from "./walk.js";

export interface Plan {
  /** The scene's own list, if no step has changed. */
  steps: StepStatus[];
  abort?: Why;
  actions: Action[];
  /** No child may be made or resumed until these steps are saved. */
  mustSave: boolean;
  wakeAt: number;
}

export function pendingSteps(nodes: Node[]): StepStatus[] {
  return nodes.map((node) => {
    const { index, parent, template, probes } = node;
    return {
      id: String(index),
      ...(parent && { parent: String(parent.index) }),
      template: template.name,
      type: template.templateType,
      state: "Pending",
      ...(isScored(node) && { weight: template.weight ?? defaultWeight }),
      ...(probes.length > 0 && { probes: probes.map(({ probe: { name, mode } }) => ({ name, mode })) }),
    };
  });
}

export function plan(scene: Scene): Plan {
  const walked = (stop: Why | undefined): Pass => {
    const pass = new Pass(scene);
    walk(scene.nodes[0], pass, { now: scene.now, deadline: Infinity, stop });
    return pass;
  };
  const isOver = scene.steps[0]?.state === "Finished";
  const asked = scene.abort ?? (isOver ? undefined : requestedAbort(scene.workflow));
  const first = walked(asked);
  const abort = asked ?? first.alarm;
  // The walk that met the alarm may have started the next step, so it is thrown away.
  const { steps, actions, mustSave, wakeAt } = abort === asked ? first : walked(abort);
  return { steps, abort, actions: checksFirst(actions), mustSave: mustSave || abort !== scene.abort, wakeAt };
}

function requestedAbort(workflow: KubeObject): Why | undefined {
  const { deletionTimestamp, annotations } = workflow.metadata ?? {};
  if (deletionTimestamp) return { reason: "Deleted", message: "the workflow was deleted" };
  const isAsked = annotations?.[annotation.abort] === "true" || isEnded(workflow);
  return isAsked ? { reason: "Aborted", message: "the workflow was aborted" } : undefined;
}

/** No fault begins before the check that is to guard it exists. */
function checksFirst(actions: Action[]): Action[] {
  const isCheck = ({ object }: Action): boolean => object.kind === "StatusCheck";
  const isMaking = actions.some((action) => action.do === "create" && isCheck(action));
  return isMaking ? actions.filter((action) => action.do !== "create" || isCheck(action)) : actions;
}
