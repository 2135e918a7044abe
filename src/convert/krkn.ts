// krkn's file for a service hijacking scenario, as a ServiceHijack.
import type { Json, JsonObject } from "../api/json.js";
import { readKrknScenario } from "../mock/krkn.js";
import type { Field } from "./common/field.js";
import { objectsOf } from "./common/object.js";
import type { ConvertOptions } from "./common/options.js";

export function convertKrkn(root: Field, options: ConvertOptions): JsonObject[] {
  root.plumbing("image", "privileged");
  // krkn's reader refuses a field that it does not know. Here such a field is named, and the rest goes on.
  const plan = root
    .at("plan")
    .items()
    .map((entry) => {
      const methods = entry.at("steps").entries();
      const steps = methods.map(([method, list]) => [method, list.items().map(stepOf)] as const);
      return { ...picked(entry, "resource"), steps: Object.fromEntries(steps) };
    });
  const service = picked(root, "service_name", "service_namespace", "service_target_port", "chaos_duration");
  const scenario = readKrknScenario({ ...service, plan });
  if (scenario.problems) {
    const [first, ...others] = scenario.problems.map(({ path, message }) => ({
      at: root.at(...(path as string[])),
      message,
    }));
    for (const { at, message } of others) at.lose(message);
    throw (first?.at ?? root).refusal(first?.message ?? "is not valid");
  }
  const { serviceName, serviceTargetPort, chaosDuration } = scenario.value;
  if (!serviceName) throw root.at("service_name").refusal("is blank; name the Service to hijack");
  if (chaosDuration === undefined)
    throw root.at("chaos_duration").refusal("is required; give the seconds that it lasts");
  const serviceNamespace = scenario.value.serviceNamespace || options.appNamespace;
  const spec = {
    serviceName,
    serviceNamespace,
    serviceTargetPort,
    chaosDuration,
    plan: scenario.value.plan as unknown as Json,
  };
  const namespace = options.namespace ?? serviceNamespace;
  return objectsOf(root, [{ kind: "ServiceHijack", spec }], { ...options, namespace }, `${serviceName}-hijack`);
}

function stepOf(step: Field): JsonObject {
  const payload = step.at("payload");
  return { ...picked(step, "duration", "status", "mime_type"), ...(payload.exists && { payload: payload.text() }) };
}

function picked(map: Field, ...keys: string[]): JsonObject {
  return Object.fromEntries(keys.filter((key) => map.at(key).exists).map((key) => [key, map.at(key).json()]));
}
