// Each call reads where a hijack stands, and takes it one step on: claim, mock, swap, and then watch over it.
import { own } from "../../api/json.js";
import type { Pod, Service } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import { Obstacle } from "../../api/obstacle.js";
import { isReady } from "../../api/pod/readiness.js";
import { isRefusal } from "../../kube/errors.js";
import type { Outcome } from "../common/kind.js";
import { isSlowToGo, whyNotReady, whyUseless } from "./health.js";
import { claiming, claimOn, isChanged, isSwapped, mockSelectedBy, restoring, swapping } from "./marks.js";
import { mockPortOf, sideEffectsOf } from "./port.js";
import { giveWay } from "./recover.js";
import type { Site } from "./site.js";
import type { HijackSpec } from "./spec.js";

const starting: Outcome = { isPending: true, againInMs: 250 };
/** A mock that has died leaves the Service leading nowhere for about so long after Kubernetes knows. */
const watchMs = 1000;
const retryMs = 2000;

export async function applyHijack(spec: HijackSpec, site: Site): Promise<Outcome> {
  const mock = await site.findMock();
  const service = await site
    .edit((read) => claimingIfFree(read, spec, site, mock))
    .catch((error: unknown) => {
      throw isRefusal(error) ? new Obstacle("ApiRefused", error.message, { cause: error }) : error;
    });
  if (!service) throw new Obstacle("TargetGone", "the Service has gone; nothing needs doing");
  const claim = claimOn(service) ?? { id: site.id };
  if (claim.isOverruled || isChanged(service)) return giveWay(site);
  try {
    return await (isSwapped(service) ? watchOver(spec, site, service, mock) : start(spec, site, service, mock));
  } catch (error) {
    if (!(error instanceof Obstacle || isRefusal(error))) throw error;
    // Whatever is wrong, the real pods serve until it is put right.
    await site.editOurs((read) => (isSwapped(read) ? restoring(read, claim) : []));
    const reason = error instanceof Obstacle ? error.reason : "ApiRefused";
    const warnings = isSwapped(service) ? [`the hijack was interrupted, and the real pods served (${reason})`] : [];
    return { isPending: true, problem: { reason, message: error.message }, warnings, againInMs: retryMs };
  }
}

/** Throws unless the Service is free, or has the claim or the mock that are given as ours. */
export function checkFree(service: Service, ours?: Pick<Site, "id" | "mockName">): void {
  const [holder, mock] = [claimOn(service)?.id, mockSelectedBy(service)];
  if (holder === undefined ? mock === undefined || mock === ours?.mockName : holder === ours?.id) return;
  const who = holder?.split("/").slice(1, 3).join("/") ?? mock;
  throw new Obstacle("Conflict", `the Service is hijacked by ${who ?? ""}; this one starts when that has ended`);
}

function claimingIfFree(service: Service, spec: HijackSpec, site: Site, mock: Pod | undefined): object[] {
  checkFree(service, site);
  if (claimOn(service)) return [];
  // A mock in use with no claim: someone has replaced the whole Service, annotations and all.
  const startTime = mock?.metadata?.deletionTimestamp
    ? undefined
    : own(mock?.metadata?.annotations, annotation.mockStart);
  if (startTime) return claiming(service, { id: site.id, startTime, isOverruled: !isSwapped(service) || undefined });
  mockPortOf(spec, service);
  return claiming(service, { id: site.id });
}

async function start(spec: HijackSpec, site: Site, service: Service, mock: Pod | undefined): Promise<Outcome> {
  const port = mockPortOf(spec, service);
  const { startTime } = claimOn(service) ?? {};
  if (!mock) {
    await site.createMock({ service, port, plan: spec.plan, startTime });
    return starting;
  }
  // It is the one from before a pause, or one that is being replaced, and its successor needs its name.
  if (mock.metadata?.deletionTimestamp) {
    if (isSlowToGo(mock, Date.now())) throw mockFailed(site, "cannot be replaced (the last one is still terminating)");
    return starting;
  }
  const flaw = whyUseless(mock, port);
  if (flaw) {
    await site.removeMock();
    throw mockFailed(site, `cannot serve (${flaw}), and is replaced`);
  }
  if (!isReady(mock)) {
    const why = whyNotReady(mock, Date.now());
    if (why) throw mockFailed(site, `does not start (${why})`);
    return starting;
  }
  const count = await site.countOf(mock);
  const claim = { id: site.id, startTime: startTime ?? new Date().toISOString() };
  await site.startClock(claim.startTime);
  // A Service that has changed since it was judged is judged again.
  const isAsJudged = ({ metadata }: Service): boolean =>
    metadata?.resourceVersion === service.metadata?.resourceVersion;
  const swapped = await site.edit((read) => (isAsJudged(read) ? swapping(read, claim, site.mockName) : []));
  if (!swapped || mockSelectedBy(swapped) !== site.mockName) return starting;
  return { ...count, warnings: sideEffectsOf(service, port), againInMs: watchMs };
}

async function watchOver(spec: HijackSpec, site: Site, service: Service, mock: Pod | undefined): Promise<Outcome> {
  const port = mockPortOf(spec, service);
  if (!mock || !isReady(mock) || whyUseless(mock, port)) throw mockFailed(site, "has stopped serving");
  try {
    const { warnings = [], ...count } = await site.countOf(mock);
    return { ...count, warnings: [...sideEffectsOf(service, port), ...warnings], againInMs: watchMs };
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    // The kubelet still reaches it, and it may only be busy.
    return { problem: { reason: error.reason, message: error.message }, againInMs: watchMs };
  }
}

function mockFailed({ mockName }: Site, what: string): Obstacle {
  const remedy = `see kubectl describe pod ${mockName}`;
  return new Obstacle("MockFailed", `the mock ${what}, so the Service leads to its own pods for now; ${remedy}`);
}
