// The object that a form stands for.
import { InputError } from "../../api/errors.js";
import type { JsonObject } from "../../api/json.js";
import { chaosApiVersion } from "../../api/names.js";
import { quoted } from "../../api/quoted.js";
import { fieldOfKind } from "../../controller/common/embedded.js";
import { textOf } from "../form/draft.js";
import { everyStep, hasSteps, places, specOf, type FaultDraft, type Form, type StepDraft } from "../form/form.js";
import type { FormShapes } from "../form/shape.js";
import { Reader, type Spot } from "./values.js";

export interface Composed {
  object: JsonObject;
  reader: Reader;
  /** Their specs may not pass their schemas yet. */
  faults: { kind: string; spec: JsonObject; step?: string }[];
}

interface Context extends Omit<Composed, "object"> {
  shapes: FormShapes;
}

export function compose(form: Form, shapes: FormShapes): Composed {
  const context: Context = { shapes, reader: new Reader(), faults: [] };
  const { reader, faults } = context;
  for (const key of ["name", "namespace"] as const) {
    reader.note({ path: ["metadata", key], place: places[key] }, form[key]);
  }
  if (!form.namespace) reader.refuse({ path: ["metadata", "namespace"], place: places.namespace }, "is required");
  const metadata = { name: form.name || undefined, namespace: form.namespace || undefined };

  const type = hasSteps(form) ? "Workflow" : form.fault.kind;
  const isScheduled = form.making === "schedule";
  const path = isScheduled ? ["spec", fieldOfKind(type)] : ["spec"];
  const run = hasSteps(form)
    ? workflowOf(form, path, context)
    : faultOf(form.fault, { path, place: places.fault }, context);
  const timing = isScheduled && reader.group(shapes.timing, form.timing, { path: ["spec"], place: places.timing });
  const spec = timing ? { ...timing, type, [fieldOfKind(type)]: run } : run;
  return {
    object: { apiVersion: chaosApiVersion, kind: isScheduled ? "Schedule" : type, metadata, spec },
    reader,
    faults,
  };
}

function faultOf(fault: FaultDraft, spot: Spot, { shapes, reader, faults }: Context, step?: string): JsonObject {
  const known = shapes.faults.find(({ kind }) => kind === fault.kind);
  if (!known) throw new InputError(`${quoted(fault.kind)} is not a kind of experiment; choose another`);
  const spec = reader.group(step === undefined ? known.spec : known.stepSpec, specOf(fault), spot);
  faults.push({ kind: known.kind, spec, step });
  return spec;
}

function workflowOf(form: Form, path: string[], context: Context): JsonObject {
  const { shapes, reader } = context;
  const templates: JsonObject[] = [];
  const taken = new Set(everyStep(form.steps).map(nameOf));

  /** For a template that the user does not name. */
  const freeName = (wanted: string): string => {
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
    taken.add(name);
    return name;
  };
  const nextSpot = (place: string): Spot => ({ path: [...path, "templates", templates.length], place });

  const addGroup = (
    { name, order, pause, ...rest }: JsonObject,
    steps: StepDraft[],
    spot: Spot,
    place: string,
  ): void => {
    const between = pause !== undefined && steps.length > 1 ? freeName("rest") : undefined;
    const children = steps.flatMap((step, index) => (between && index > 0 ? [between, nameOf(step)] : [nameOf(step)]));
    const ofChildren = { path: [...spot.path, "children"], place };
    if (steps.length === 0) reader.refuse(ofChildren, "has no step; add one");
    reader.note(ofChildren, children);
    templates.push({ name, templateType: order, ...rest, children });
    if (between) {
      reader.note(nextSpot(`${spot.place}.pause`), between);
      templates.push({ name: between, templateType: "Suspend", deadline: pause });
    }
    steps.forEach(addStep);
  };

  const addStep = (step: StepDraft): void => {
    const spot = nextSpot(places.step(step));
    const fields = reader.group(shapes.steps[step.type], step.fields, spot);
    const { name, probes, ...rest } = fields;
    if (step.steps) addGroup(fields, step.steps, spot, places.stepsOf(step));
    else if (step.fault) {
      const field = fieldOfKind(step.fault.kind);
      const spec = faultOf(
        step.fault,
        { path: [...spot.path, field], place: places.faultOf(step) },
        context,
        nameOf(step),
      );
      templates.push({ name, templateType: step.fault.kind, ...rest, [field]: spec, probes });
    } else templates.push({ name, templateType: step.type === "pause" ? "Suspend" : "StatusCheck", ...rest });
  };

  const entry = freeName("main");
  const body = form.isGuarded ? freeName("steps") : entry;
  if (form.isGuarded) {
    // With no deadline, a Continuous check ends with what runs beside it.
    const name = freeName("guard");
    templates.push({ name: entry, templateType: "Parallel", children: [name, body] });
    const spot = { path: [...nextSpot(places.guard).path, "statusCheck"], place: places.guard };
    const statusCheck = { mode: "Continuous", ...reader.group(shapes.guard, form.guard, spot) };
    templates.push({ name, templateType: "StatusCheck", abortWithStatusCheck: true, statusCheck });
  }
  const spot = nextSpot(places.workflow);
  addGroup({ name: body, ...reader.group(shapes.workflow, form.workflow, spot) }, form.steps, spot, places.steps);
  return { entry, templates };
}

function nameOf({ fields }: StepDraft): string {
  return textOf(fields.name);
}
