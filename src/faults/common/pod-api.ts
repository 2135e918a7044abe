import { Obstacle } from "../../api/obstacle.js";
import { hasStatus, isRefusal } from "../../kube/errors.js";
import { paths } from "../../kube/paths.js";
import type { Target } from "../../selection/common/target.js";

export function pathOf({ pod: { metadata } }: Target): string {
  return paths.pods(metadata?.namespace, metadata?.name);
}

export function podGone(): Obstacle {
  return new Obstacle("TargetGone", "the pod has gone, or another has taken its name; nothing needs doing");
}

export function explained(error: unknown): unknown {
  if (hasStatus(error, 404)) return podGone();
  if (!isRefusal(error)) return error;
  return new Obstacle("ApiRefused", error.message, { cause: error });
}
