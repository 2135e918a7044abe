import { z } from "zod";
import { selectionSpec } from "../selection/common/spec.js";
import { defineFault } from "./common/kind.js";
import { checkRestarts, failPod, holdersOf, restorePod } from "./pod/failure.js";
import { killContainer, killerOf, killPod } from "./pod/kill.js";
import { commonFields, fieldsOfOtherActions } from "./common/spec.js";

const podChaosSpec = selectionSpec({
  action: z.enum(["pod-kill", "pod-failure", "container-kill"]).describe("What happens to a target."),
  gracePeriod: z
    .int()
    .min(0)
    .optional()
    .describe("For pod-kill: the seconds that the pod gets to end. The default is 0, which deletes it at once."),
  ...commonFields,
})
  // A plug-in may name the containers itself.
  .refine(
    ({ action, containerNames = [], selectorName }) => action !== "container-kill" || containerNames[0] || selectorName,
    {
      path: ["containerNames"],
      error: "the action container-kill needs it; name the containers to kill",
    },
  );

export const podChaos = defineFault({
  kind: "PodChaos",
  plural: "podchaos",
  spec: podChaosSpec,
  doubts: (spec) => fieldsOfOtherActions(spec, { gracePeriod: "pod-kill", containerNames: "container-kill" }),
  targets: ({ action }) => (action === "container-kill" ? "container" : "pod"),
  ending: ({ action }) => (action === "pod-failure" ? "restore" : "once"),
  // A deletion names the pod's UID. An agent remembers its kills too, but only until it restarts.
  isRepeatable: ({ action }) => action === "pod-kill",
  check({ action }, target) {
    if (action === "pod-failure") checkRestarts(target.pod);
    if (action === "container-kill") killerOf(target);
  },
  apply({ id, spec }, target, tools) {
    switch (spec.action) {
      case "pod-kill":
        return killPod(target, spec.gracePeriod ?? 0, tools);
      case "pod-failure":
        return failPod(id, target, tools);
      case "container-kill":
        return killContainer(id, target, tools);
    }
  },
  recover: ({ id }, target, tools) => restorePod(id, target, tools),
  idsOn: holdersOf,
});
