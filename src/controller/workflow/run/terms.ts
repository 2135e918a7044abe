// Whether a stored workflow can be run.
import { withClause } from "../../../api/nearest.js";
import { check, describeProblems } from "../../../api/schema.js";
import type { Workflow } from "../../../api/stored/workflow.js";
import type { Why } from "../plan/scene.js";
import { unfold, type Node } from "../plan/tree.js";
import { workflowSpec } from "../spec/spec.js";

export function termsOf(workflow: Workflow): { nodes?: [Node, ...Node[]]; refusal?: Why } {
  const { startTime, state, reason } = workflow.status ?? {};
  if ((startTime && !state) || reason === "LeftByChaosMesh") {
    const message = "Chaos Mesh began this workflow, so Pillion does not run it. Delete it, and create it again";
    return { refusal: { reason: "LeftByChaosMesh", message } };
  }
  const checked = check(workflowSpec, workflow.spec, "spec");
  if (!checked.problems) return { nodes: unfold(workflow, checked.value) };
  const message = withClause(describeProblems(checked.problems), "delete the workflow and create it again, put right");
  return { refusal: { reason: "InvalidSpec", message } };
}
