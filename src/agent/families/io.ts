import { InputError } from "../../api/errors.js";
import { checkIoRule } from "../../api/io/check.js";
import type { IoRule } from "../../api/io/fault.js";
import { ioFeatures, toIoDraft, toIoMessage } from "../../rpc/io-message.js";
import type { Driver } from "../common/driver.js";
import type { Family } from "./family.js";

/** `volumes` are the paths at which the application sees what `driver` covers: absolute, with no slash at the end. */
export function ioFamily(driver: Driver<IoRule>, volumes: string[]): Family<"io", IoRule> {
  return {
    name: "io",
    features: ioFeatures,
    volumes,
    driver,
    toMessage: toIoMessage,
    toRule(message) {
      const rule = checkIoRule(toIoDraft(message));
      if (rule.volumePath === undefined || volumes.includes(rule.volumePath)) return rule;
      throw new InputError(`volumePath: ${rule.volumePath} is not covered; this agent covers ${volumes.join(", ")}`);
    },
  };
}
