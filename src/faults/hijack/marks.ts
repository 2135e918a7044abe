// How a hijack is written on its Service. Each function that ends in -ing gives one atomic JSON patch.
import { own } from "../../api/json.js";
import type { Service, StringMap } from "../../api/kubernetes.js";
import { formatLabels, parseLabels } from "../../api/labels.js";
import { annotation, mockLabel } from "../../api/names.js";
import { Obstacle } from "../../api/obstacle.js";
import { annotate, objectIn } from "../common/edit.js";

/** It is written before the mock is made, and removed after the mock, so it leads to all that a crash may leave. */
export interface Claim {
  /** Of the experiment. */
  id: string;
  /** When the plan began. A mock that replaces another carries on from there. */
  startTime?: string;
  /** Someone else has set the selector, which is theirs from then on. */
  isOverruled?: true;
}

export function claimOn(service: Service): Claim | undefined {
  const { id, startTime, isOverruled } = objectIn(service, annotation.hijack);
  if (typeof id !== "string") return undefined;
  return {
    id,
    startTime: typeof startTime === "string" ? startTime : undefined,
    isOverruled: isOverruled === true || undefined,
  };
}

/** The name of the mock that the selector asks for, alone or among other labels. */
export function mockSelectedBy({ spec }: Service): string | undefined {
  return own(spec?.selector, mockLabel);
}

export function isSwapped(service: Service): boolean {
  return mockSelectedBy(service) !== undefined && Object.keys(service.spec?.selector ?? {}).length === 1;
}

/** Someone else has set the selector since it was swapped. */
export function isChanged(service: Service): boolean {
  return !isSwapped(service) && (savedOn(service) ?? mockSelectedBy(service)) !== undefined;
}

/** As `key=value,key=value`, which the admission policy can compare with a selector. */
export function savedOn({ metadata }: Service): string | undefined {
  return own(metadata?.annotations, annotation.originalSelector);
}

export function claiming(service: Service, claim: Claim | undefined): object[] {
  return marking(service, claim, savedOn(service));
}

export function swapping(service: Service, claim: Claim, mock: string): object[] {
  return [...marking(service, claim, formatLabels(service.spec?.selector ?? {})), selecting({ [mockLabel]: mock })];
}

/** `kubectl apply` merges its labels with ours, into a selector that matches no pod. Then only ours is taken out. */
export function restoring(service: Service, claim: Claim): object[] {
  const marks = marking(service, claim, undefined);
  if (mockSelectedBy(service) === undefined) return marks;
  const theirs = Object.entries(service.spec?.selector ?? {}).filter(([key]) => key !== mockLabel);
  return [...marks, selecting(theirs.length > 0 ? Object.fromEntries(theirs) : originalOf(service))];
}

function originalOf(service: Service): StringMap {
  try {
    return parseLabels(savedOn(service) ?? "");
  } catch (cause) {
    const flaw = `someone removed or spoilt the annotation ${annotation.originalSelector}, so the mock still answers`;
    throw new Obstacle("SelectorChanged", `${flaw}; put the selector back with kubectl set selector`, { cause });
  }
}

function marking(service: Service, claim: Claim | undefined, saved: string | undefined): object[] {
  return annotate(service, {
    [annotation.hijack]: claim && JSON.stringify(claim),
    [annotation.originalSelector]: saved,
  });
}

function selecting(selector: StringMap): object {
  return { op: "add", path: "/spec/selector", value: selector };
}
