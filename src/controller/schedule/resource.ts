import { own } from "../../api/json.js";
import { chaosGroup } from "../../api/names.js";
import type { CustomResource } from "../common/custom-resource.js";
import { faultKindOf, fieldOfKind } from "../common/embedded.js";
import { addedToName } from "./runs.js";
import { scheduleSpecWith, type ScheduleSpec } from "./spec.js";

/** A run's name is the value of labels. */
const longestRunName = 63;

/** `runnable` are the kinds that a tick can make. */
export function scheduleResource(runnable: CustomResource[]): CustomResource<ScheduleSpec> {
  const others = runnable
    .filter(({ kind }) => !faultKindOf(kind))
    .map(({ kind, spec }) => [kind, spec.schema] as const);
  const runOf = (spec: ScheduleSpec): { resource: CustomResource | undefined; field: string; spec: unknown } => {
    const field = fieldOfKind(spec.type);
    return { resource: runnable.find(({ kind }) => kind === spec.type), field, spec: own<unknown>({ ...spec }, field) };
  };
  return {
    kind: "Schedule",
    plural: "schedules",
    scope: "Namespaced",
    description: "Schedule makes an experiment or a Workflow at each tick of a cron line.",
    spec: {
      schema: scheduleSpecWith(Object.fromEntries(others)),
      columns: [
        { name: "Schedule", type: "string", jsonPath: ".spec.schedule" },
        { name: "Zone", type: "string", jsonPath: ".spec.timeZone", priority: 1 },
        { name: "Type", type: "string", jsonPath: ".spec.type" },
      ],
      isMutable: true,
    },
    status: {
      description: "Its runs, its next tick, and why any was skipped. Only the controller writes it.",
      columns: [
        { name: "State", type: "string", jsonPath: ".status.state" },
        { name: "Runs", type: "integer", jsonPath: ".status.runs" },
        { name: "Last", type: "date", jsonPath: ".status.time" },
        // As a date, a time to come would show as <invalid>.
        { name: "Next", type: "string", jsonPath: ".status.nextTime" },
        { name: "Problem", type: "string", jsonPath: ".status.problem.reason" },
        { name: "Message", type: "string", jsonPath: ".status.problem.message", priority: 1 },
      ],
    },
    // As in Chaos Mesh, where a Workflow's steps add as much again.
    longestName: ({ type }) => longestRunName - addedToName * (faultKindOf(type) ? 1 : 2),
    experiments(schedule) {
      const { resource, field, spec } = runOf(schedule);
      return resource?.experiments(spec).map((held) => ({ ...held, path: [field, ...held.path] })) ?? [];
    },
    overlong(schedule, mostMs) {
      const { resource, field, spec } = runOf(schedule);
      return resource?.overlong?.(spec, mostMs).map((path) => [field, ...path]) ?? [];
    },
    doubts(schedule) {
      const { resource, field, spec } = runOf(schedule);
      return resource?.doubts?.(spec).map((flaw) => ({ ...flaw, path: [field, ...flaw.path] })) ?? [];
    },
    needs(schedule, namespace) {
      const { resource, spec } = runOf(schedule);
      if (!resource) return [];
      return [
        { verb: "create", group: chaosGroup, resource: resource.plural, namespace },
        ...resource.needs(spec, namespace),
      ];
    },
  };
}
