import { chaosGroup } from "../../api/names.js";
import type { CustomResource } from "../common/custom-resource.js";
import { statusCheckSpec, type StatusCheckSpec } from "./spec.js";

const plural = "statuschecks";

export const statusCheckResource: CustomResource<StatusCheckSpec> = {
  kind: "StatusCheck",
  plural,
  scope: "Namespaced",
  description: "StatusCheck sends an HTTP request at intervals, and judges the answers.",
  spec: {
    schema: statusCheckSpec,
    columns: [
      { name: "Duration", type: "string", jsonPath: ".spec.duration" },
      { name: "URL", type: "string", jsonPath: ".spec.http.url", priority: 1 },
    ],
    isMutable: false,
  },
  status: {
    description: "The results so far, and at the end the verdict. Only the controller writes it.",
    columns: [
      { name: "State", type: "string", jsonPath: ".status.state" },
      { name: "Verdict", type: "string", jsonPath: ".status.verdict" },
      { name: "Requests", type: "integer", jsonPath: ".status.count" },
      { name: "Failures", type: "integer", jsonPath: ".status.failures" },
      { name: "Last Failure", type: "string", jsonPath: ".status.lastFailure.reason" },
      { name: "Message", type: "string", jsonPath: ".status.message", priority: 1 },
    ],
  },
  experiments: () => [],
  needs: (_, namespace) => [{ verb: "create", group: chaosGroup, resource: plural, namespace }],
};
