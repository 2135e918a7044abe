// What a mock's pod, and the mock itself, tell of it.
import { get, type IncomingMessage } from "node:http";
import type { Pod } from "../../api/kubernetes.js";
import { isFinished } from "../../api/pod/readiness.js";
import { count, type Count } from "../../mock/count.js";
import { portOf } from "./mock-pod.js";
import type { MockPort } from "./port.js";

/** Time enough to pull the image. A mock that takes longer is still waited for, but no longer in silence. */
const usualStartMs = 60_000;
/** After its grace period, for a busy kubelet to remove the pod. On a node that is lost, none does. */
const usualExitMs = 30_000;
const askTimeoutMs = 2000;
/** A count takes a tenth of this. */
const longestAnswer = 1024;

/** Nothing, unless it will never serve this port. */
export function whyUseless(mock: Pod, { name, containerPort }: MockPort): string | undefined {
  const { reason = "it has ended" } = mock.status ?? {};
  if (isFinished(mock)) return reason;
  const port = portOf(mock);
  return port?.containerPort === containerPort && port.name === name ? undefined : "the Service's port has changed";
}

/** Nothing, while it is only starting. */
export function whyNotReady({ metadata, status }: Pod, now: number): string | undefined {
  const unscheduled = status?.conditions?.find(({ type, status }) => type === "PodScheduled" && status === "False");
  const { waiting, terminated } = status?.containerStatuses?.[0]?.state ?? {};
  const reason = unscheduled?.reason ?? terminated?.reason ?? waiting?.reason;
  if (reason !== undefined && reason !== "ContainerCreating") return reason;
  return now - Date.parse(metadata?.creationTimestamp ?? "") > usualStartMs ? "it is taking too long" : undefined;
}

/** Of one that has been deleted. The timestamp is the end of its grace period. */
export function isSlowToGo({ metadata }: Pod, now: number): boolean {
  return now - Date.parse(metadata?.deletionTimestamp ?? "") > usualExitMs;
}

/** Only the controller can ask, since a pod's address means nothing outside the cluster. */
export async function askMock(mock: Pod): Promise<Count> {
  const [host, port] = [mock.status?.podIP, portOf(mock)?.containerPort];
  if (!host || !port) throw new Error("it has no address");
  const request = { host, port, path: `/${mock.metadata?.uid ?? ""}`, agent: false };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const signal = AbortSignal.timeout(askTimeoutMs);
    get({ ...request, signal }, resolve).on("error", (error) =>
      reject(signal.aborted ? new Error(`no answer within ${askTimeoutMs / 1000} s`) : error),
    );
  });
  let text = "";
  for await (const chunk of response.setEncoding("utf8") as AsyncIterable<string>) {
    text += chunk;
    if (text.length > longestAnswer) throw new Error("something else answers at its address");
  }
  return count.parse(JSON.parse(text));
}
