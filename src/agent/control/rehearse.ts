import type { Clock } from "../../api/clock.js";
import { toTime } from "../../rpc/messages.js";
import { agentService } from "../../rpc/services.js";
import { noCounts } from "../common/driver.js";
import { Registry } from "./registry.js";

/**
 * Goes through an Apply that reaches no driver. The code for each message is generated on first use, and Node loads
 * parts of itself then, which would hold up a pod's first fault by 15 ms.
 */
export async function rehearse(familyNames: string[], clock: Clock): Promise<void> {
  const { requestSerialize, requestDeserialize, responseSerialize } = agentService.Apply;
  const driver = { apply: () => Promise.resolve(), recover: () => Promise.resolve(noCounts), counts: () => noCounts };
  const registry = new Registry<object>(driver, clock, { info: () => undefined, error: () => undefined });
  for (const name of familyNames) {
    const fault = { [name]: {} };
    await registry.apply(
      name,
      requestDeserialize(requestSerialize({ fault, lease: toTime(0), endTime: toTime(0) })),
      {},
    );
    responseSerialize({ status: { fault } });
  }
  await registry.close();
}
