// Why a call to an agent had no effect. Status groups targets by message, so no message names a pod.
import { status as codes } from "@grpc/grpc-js";
import { messageOf } from "../api/errors.js";
import type { Pod } from "../api/kubernetes.js";
import { Obstacle } from "../api/obstacle.js";
import type { ExperimentReason } from "../api/reasons.js";
import { containerStatusOf, type AgentRecord } from "../api/pod/records.js";
import { TimeoutError } from "./connection.js";

/** The agent's words go into status, and an agent is not trusted. */
const maxDetails = 400;
/** A sidecar listens within a second or two of its start, even on a busy node. */
const startingMs = 20_000;

/** For an agent's answer, if it is one of those that change nothing. */
export function refusalOf(answer: { code: codes; details: string }): Obstacle | undefined {
  const details = answer.details.slice(0, maxDetails);
  const obstacle = (reason: ExperimentReason, message: string): Obstacle =>
    new Obstacle(reason, message, { cause: answer });
  switch (answer.code) {
    case codes.INVALID_ARGUMENT:
    case codes.RESOURCE_EXHAUSTED:
      return obstacle("AgentRefused", `the agent refused: ${details}`);
    case codes.FAILED_PRECONDITION:
      return details.endsWith("this is another pod")
        ? obstacle("AgentUnreachable", "another pod has the pod's address now; wait for its status to catch up")
        : obstacle("AgentRefused", `the agent refused: ${details}`);
    case codes.UNIMPLEMENTED:
      return details.startsWith("this agent")
        ? obstacle("MissingFeature", details)
        : obstacle("MissingFeature", "the agent is too old for this call; recreate the pod with a newer image");
    case codes.UNAVAILABLE:
      return details.startsWith("the agent is stopping")
        ? obstacle("AgentNotReady", "the agent is stopping, and ends all its faults; wait for it to start again")
        : undefined;
    default:
      return undefined;
  }
}

/** For a connection that did not open. */
export function connectionObstacle(error: unknown, pod: Pod, { container, port }: AgentRecord): Obstacle {
  const obstacle = (reason: ExperimentReason, message: string): Obstacle =>
    new Obstacle(reason, message, { cause: error });
  const { code = "" } = error as NodeJS.ErrnoException;
  const startedAt = containerStatusOf(pod, container)?.state?.running?.startedAt;
  const isStarting = startedAt === undefined || Date.now() - Date.parse(startedAt) < startingMs;
  const seeLog = `see the log of container ${container}`;
  if (code === "ECONNREFUSED" && isStarting) {
    return obstacle("AgentNotReady", `the agent is not listening yet; if that lasts, ${seeLog}`);
  }
  // The second is an agent that answers in plain, under -insecure.
  if (code === "ECONNREFUSED" || code === "ERR_SSL_WRONG_VERSION_NUMBER") {
    const flaw = "the agent takes no TLS on the pod's address, like any whose image is older than the controller";
    return obstacle("AgentOutdated", `${flaw}; recreate the pod, or if its image is current, ${seeLog}`);
  }
  if (code === "ECONNRESET" || code === "EPIPE" || code.startsWith("ERR_SSL_")) {
    const flaw = "the agent did not accept the controller's certificate, or something between them cut the connection";
    return obstacle("AgentRefused", `${flaw}; ${seeLog}, and check the node's clock`);
  }
  const why = error instanceof TimeoutError ? error.message : code || messageOf(error);
  const remedy = `check that the node is up, and that NetworkPolicies admit the controller to port ${port}`;
  return obstacle("AgentUnreachable", `cannot connect to the agent (${why}); ${remedy}`);
}
