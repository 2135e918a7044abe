import { describeIf } from "../../support/needs.js";
import { isInside } from "../node/enter.js";

export { crashContainer, nodeMounts, restartApiServer, startKubelet, stopKubelet } from "../node/control.js";
export { eventually } from "../node/shell.js";

/** For tests that reach behind the Kubernetes API, which only the project's own node allows. */
export const describeOnNode = (name: string, suite: () => void) =>
  describeIf(isInside, "the project's own node")(name, suite);
