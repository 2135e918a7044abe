import { applyHijack, checkFree } from "./hijack/apply.js";
import { claimOn } from "./hijack/marks.js";
import { mockPortOf } from "./hijack/port.js";
import { recoverHijack } from "./hijack/recover.js";
import { Site } from "./hijack/site.js";
import { serviceHijackSpec, stepsOutOfTime } from "./hijack/spec.js";
import { defineFault } from "./common/kind.js";

export const serviceHijack = defineFault({
  kind: "ServiceHijack",
  plural: "servicehijacks",
  spec: serviceHijackSpec,
  doubts: stepsOutOfTime,
  actsOnServices: true,
  targets: () => "service",
  ending: () => "restore",
  check(spec, { service }) {
    checkFree(service);
    mockPortOf(spec, service);
  },
  apply: ({ id, spec }, target, tools) => applyHijack(spec, new Site(id, target, tools)),
  recover: ({ id }, target, tools) => recoverHijack(new Site(id, target, tools)),
  idsOn: (service) => [claimOn(service)?.id ?? []].flat(),
});
