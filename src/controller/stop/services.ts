import { messageOf } from "../../api/errors.js";
import type { Service } from "../../api/kubernetes.js";
import type { FaultKind, Tools } from "../../faults/common/kind.js";
import { paths } from "../../kube/paths.js";
import { wholeService } from "../../selection/common/target.js";
import type { SweepOptions } from "./options.js";
import type { Swept } from "./outcome.js";

const ends = "A hijack does not end by itself; run this again, or start the controller";

/** Undoes every edit that is written on a Service. */
export async function sweepServices({ client, kinds, tools }: SweepOptions, swept: Swept): Promise<void> {
  try {
    for (const kind of kinds.filter(({ actsOnServices }) => actsOnServices)) {
      for await (const { items } of client.pages<Service>(paths.services())) {
        await Promise.all(items.map((service) => restore(service, kind, tools, swept)));
      }
    }
  } catch (error) {
    swept.unconfirmed.push({ subject: "every Service", why: `could not be listed: ${messageOf(error)}`, ends });
  }
}

async function restore(service: Service, kind: FaultKind, tools: Tools, swept: Swept): Promise<void> {
  const target = wholeService(service);
  for (const id of kind.idsOn?.(service) ?? []) {
    try {
      await kind.recover?.({ id }, target, tools);
      swept.ended.push({ service: target.id, id });
    } catch (error) {
      swept.unconfirmed.push({ subject: `service ${target.id}`, why: messageOf(error), ends });
    }
  }
}
