import { chaosGroup } from "../../api/names.js";
import type { Right, CustomResource } from "../../controller/common/custom-resource.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import { namespaceOf, type AdmissionRequest } from "../server/review.js";

/** With the five seconds that a selector plug-in has afterwards, this stays within the ten of the API server. */
export const askTimeoutMs = 4000;

/** Those of `needs` that the author of the request is not allowed. */
export async function deniedAmong(
  needs: Right[],
  resource: CustomResource,
  request: AdmissionRequest,
  client: Pick<KubeClient, "create">,
): Promise<Right[]> {
  const distinct = new Map(needs.map((need) => [describeRight(need), need]));
  if (request.operation === "CREATE") {
    // The API server has just checked this one, so the usual experiment costs no call.
    const namespace = namespaceOf(request);
    distinct.delete(describeRight({ verb: "create", group: chaosGroup, resource: resource.plural, namespace }));
  }
  const { username: user, uid, groups, extra } = request.userInfo ?? {};
  const denied = Array.from(distinct.values(), async (resourceAttributes) => {
    const { status } = await client.create<{ spec: object; status?: { allowed?: boolean } }>(
      paths.subjectAccessReviews(),
      { spec: { user, uid, groups, extra, resourceAttributes } },
      { timeoutMs: askTimeoutMs },
    );
    return status?.allowed ? [] : resourceAttributes;
  });
  return (await Promise.all(denied)).flat();
}

export function describeRight({ verb, group, resource, subresource, namespace, name }: Right): string {
  const part = subresource ?? name;
  return `${verb} ${group ? `${resource}.${group}` : resource}${part ? `/${part}` : ""} in namespace ${namespace}`;
}
