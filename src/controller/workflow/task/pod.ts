import type { KubeObject, Pod } from "../../../api/kubernetes.js";
import { annotation, taskLabel } from "../../../api/names.js";
import { referenceTo } from "../../common/children.js";
import type { Task } from "./spec.js";

interface TaskOrder {
  workflow: KubeObject;
  /** The pod's, derived from the step. */
  name: string;
  task: Task;
  /** The kubelet ends the pod after this long, whatever has become of the controller. */
  limitMs: number;
}

/** It runs as the namespace's default account, as in Chaos Mesh. */
export function taskPod({ workflow, name, task, limitMs }: TaskOrder): Pod {
  const { namespace, uid = "" } = workflow.metadata ?? {};
  const metadata = {
    name,
    namespace,
    // A sidecar would outlive the task. Istio's can be had through the task's own labels.
    labels: { "sidecar.istio.io/inject": "false", ...task.labels, [taskLabel]: uid },
    annotations: {
      [annotation.request]: "none",
      "linkerd.io/inject": "disabled",
      [annotation.defaultContainer]: String(task.container.name),
    },
    ownerReferences: [referenceTo(workflow)],
  };
  const spec = {
    restartPolicy: "Never",
    activeDeadlineSeconds: Math.min(Math.ceil(limitMs / 1000), 2 ** 31 - 1),
    // A shell as process 1 ignores SIGTERM, and an abort would wait for it.
    terminationGracePeriodSeconds: 5,
    containers: [{ ...task.container, name: String(task.container.name) }],
    volumes: task.volumes?.map((volume) => ({ ...volume, name: String(volume.name) })),
  };
  return { apiVersion: "v1", kind: "Pod", metadata, spec };
}
