import { isInsecureAgent } from "../common/agents.js";
import type { Severity } from "../common/finding.js";
import type { PathProblem } from "../common/problem.js";
import { containersAt, type Sidecar } from "../common/sidecar.js";
import { worstViolation } from "./pod-security.js";

/** What is valid in a sidecar, but is risky or keeps it out of some namespaces. */
export function* advise(sidecar: Sidecar): Generator<PathProblem & { severity: Severity }> {
  for (const { container, path } of containersAt(sidecar)) {
    if (isInsecureAgent(container)) {
      const message =
        "has -insecure, so any pod that reaches its port can inject faults; drop it, and use a port-forward";
      yield { severity: "warning", path, message };
    }
    const { requests = {}, limits = {} } = container.resources ?? {};
    const missing = ["cpu", "memory"].filter((name) => !(name in requests || name in limits));
    if (missing.length > 0) {
      const message = `sets no resources for ${missing.join(" or ")}, so a namespace with a quota would reject the pod`;
      yield { severity: "note", path, message };
    }
  }
  const worst = worstViolation(sidecar);
  if (worst) {
    const message = `${worst.message}, so the template needs Pod Security level ${worst.needs}`;
    yield { severity: "note", path: worst.path, message };
  }
}
