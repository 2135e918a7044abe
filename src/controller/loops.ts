import { startChecks } from "./check/loop.js";
import type { Loop, LoopTools } from "./common/loop.js";
import { startSchedules } from "./schedule/loop.js";
import { startWorkflows } from "./workflow/loop.js";

/** One for each of `drivingResources`. */
export const loops: ((tools: LoopTools) => Loop)[] = [startSchedules, startChecks, startWorkflows];
