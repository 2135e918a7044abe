import { helloWorldChaos } from "./hello-world-chaos.js";
import { httpChaos } from "./http-chaos.js";
import { ioChaos } from "./io-chaos.js";
import type { FaultKind } from "./common/kind.js";
import { networkChaos } from "./network-chaos.js";
import { podChaos } from "./pod-chaos.js";
import { serviceHijack } from "./service-hijack.js";

/** Every kind of experiment. The CRDs, the roles, admission, lint and the controller all follow this list. */
export const faultKinds: FaultKind[] = [ioChaos, httpChaos, networkChaos, podChaos, serviceHijack, helloWorldChaos];
