import { checkNetRule } from "../../api/net/check.js";
import type { NetRule } from "../../api/net/fault.js";
import { netFeatures, toNetDraft, toNetMessage } from "../../rpc/net-message.js";
import type { Driver } from "../common/driver.js";
import type { Family } from "./family.js";
import { ResolvingDriver } from "./net-names.js";

/** `driver` is given addresses alone. */
export function netFamily(driver: Driver<NetRule>): Family<"net", NetRule> {
  return {
    name: "net",
    features: netFeatures,
    driver: new ResolvingDriver(driver),
    toMessage: toNetMessage,
    toRule: (message) => checkNetRule(toNetDraft(message)),
  };
}
