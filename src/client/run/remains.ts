// What to tell someone who leaves a run that has not finished.
import { annotation, chaosGroup } from "../../api/names.js";
import type { StepStatus } from "../../api/stored/workflow.js";
import { embeddedIn } from "../../controller/common/embedded.js";
import { workflowSpec } from "../../controller/workflow/spec/spec.js";
import type { Template } from "../../controller/workflow/spec/template.js";
import type { Ending } from "../../faults/common/kind.js";
import type { Commands } from "../../kube/commands.js";
import type { Situation } from "./course.js";

const endings = (commands: Commands): Record<Ending, string> => ({
  lease: "With no controller, it ends by itself when its lease runs out (60s by default).",
  restore: `With no controller, it stays until \`${commands.pillion("stop", "--all")}\` undoes it.`,
  once: "It leaves nothing to undo.",
});

export function remainsOf({ workflow, isGone, isAbortStored }: Situation, commands: Commands): string[] | undefined {
  const { metadata: { namespace = "", name = "" } = {}, status: { state, steps = [] } = {} } = workflow;
  if (state === "Finished") return undefined;
  const templates = workflowSpec.safeParse(workflow.spec).data?.templates ?? [];
  const faults = steps
    .filter((step) => step.state === "Running" && step.weight !== undefined && !step.faultEndTime)
    .map(
      (step) =>
        `${step.type} ${namespace}/${step.child ?? step.template} may still be on. ${endOf(step, templates, commands)}`,
    );
  const object = [`workflows.${chaosGroup}/${name}`, "-n", namespace];
  if (isGone) return [...faults, "The controller recovers the faults of a Workflow that is deleted."];
  if (isAbortStored) {
    const wait = commands.kubectl("wait", ...object, "--for=jsonpath={.status.state}=Finished");
    return [...faults, `The abort is stored, and the controller carries it out. To wait for that: ${wait}`];
  }
  const abort = commands.kubectl("annotate", ...object, `${annotation.abort}=true`);
  return [...faults, `The abort is not known to be stored, so the workflow may run to its end. To abort it: ${abort}`];
}

function endOf(step: StepStatus, templates: Template[], commands: Commands): string {
  const template = templates.find(({ name }) => name === step.template);
  const held = template && embeddedIn(template.schedule ?? template, template.schedule?.type ?? step.type);
  return held ? endings(commands)[held.fault.ending(held.spec)] : "";
}
