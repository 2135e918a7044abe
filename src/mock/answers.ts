// Which answer a request gets at a moment of the plan. It does no I/O, and reads no clock.
import { durationMsOf, type MockPlan, type MockStep } from "./plan.js";
import { routeOf, routesFor } from "./route.js";

export interface Answer {
  status: number;
  headers: Record<string, string>;
  body: Buffer;
  isPlanned: boolean;
}

/** The last one ends never. */
type Timeline = { endsAtMs: number; answer: Answer }[];

export class Answers {
  readonly #routes = new Map<string, Map<string, Timeline>>();

  constructor(plan: MockPlan) {
    for (const { resource, steps } of plan) {
      const timelines = Object.entries(steps).map(([method, list]) => [method, timelineOf(list)] as const);
      this.#routes.set(routeOf(resource), new Map(timelines));
    }
  }

  to(method: string, target: string, elapsedMs: number): Answer {
    const methods = routesFor(target).flatMap((route) => this.#routes.get(route) ?? [])[0];
    if (!methods) return refusal(404, "the plan has no such resource");
    const step = methods.get(method)?.find(({ endsAtMs }) => elapsedMs < endsAtMs);
    if (step) return step.answer;
    return refusal(405, "the plan has no such method for this resource", { Allow: [...methods.keys()].join(", ") });
  }
}

export function refusal(status: number, why: string, headers = {}): Answer {
  const body = Buffer.from(`pillion mock: ${why}\n`);
  return { status, headers: { "Content-Type": "text/plain", ...headers }, body, isPlanned: false };
}

function timelineOf(steps: MockStep[]): Timeline {
  let endsAtMs = 0;
  return steps.map((step, index) => {
    const { status, mimeType = "text/plain", payload = "" } = step;
    endsAtMs += index === steps.length - 1 ? Infinity : durationMsOf(step);
    const answer = { status, headers: { "Content-Type": mimeType }, body: Buffer.from(payload), isPlanned: true };
    return { endsAtMs, answer };
  });
}
