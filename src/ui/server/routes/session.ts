import { z } from "zod";
import { chaosGroup } from "../../../api/names.js";
import { hasStatus } from "../../../kube/errors.js";
import { paths } from "../../../kube/paths.js";
import { route } from "../common/route.js";

const nothing = z.object({});

export const sessionRoutes = {
  "session/describe": route(nothing, (_, cluster) => cluster.names),

  /** Whether it makes sense to open on all namespaces. */
  "session/reach": route(nothing, async (_, { client }) => {
    const spec = { resourceAttributes: { verb: "list", group: chaosGroup, resource: "schedules" } };
    const review = { apiVersion: "authorization.k8s.io/v1", kind: "SelfSubjectAccessReview", spec };
    const { status } = await client.create<typeof review & { status?: { allowed: boolean } }>(
      paths.ownAccessReviews(),
      review,
    );
    return { isClusterWide: status?.allowed === true };
  }),

  /** Null for a user who may not list them. */
  "session/namespaces": route(nothing, async (_, cluster) => {
    try {
      return (await cluster.watched(paths.namespaces())).map(({ metadata }) => metadata?.name ?? "").sort();
    } catch (error) {
      if (hasStatus(error, 403)) return null;
      throw error;
    }
  }),
};
