import { checkHttpRule } from "../../api/http/check.js";
import type { HttpRule } from "../../api/http/fault.js";
import { httpFeatures, toHttpDraft, toHttpMessage } from "../../rpc/http-message.js";
import type { Driver } from "../common/driver.js";
import type { Family } from "./family.js";

/** One answer lists up to 200 faults, and with whole bodies it would pass what clients accept. */
const reportedBodyLength = 1024;

export function httpFamily(driver: Driver<HttpRule>): Family<"http", HttpRule> {
  return {
    name: "http",
    features: httpFeatures,
    driver,
    toRule: (message) => checkHttpRule(toHttpDraft(message)),
    toMessage: ({ replace, patch, ...rest }) =>
      toHttpMessage({
        ...rest,
        replace: replace && { ...replace, body: replace.body?.subarray(0, reportedBodyLength) },
        patch: patch && { ...patch, body: patch.body?.slice(0, reportedBodyLength) },
      }),
  };
}
