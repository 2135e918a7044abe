import type { Outcome } from "../common/kind.js";
import { claiming, isChanged, restoring, savedOn, type Claim } from "./marks.js";
import type { Site } from "./site.js";

const changed = "someone changed the Service's selector during the hijack, and theirs was kept";

/** The claim goes last, so that whoever comes after a crash finds what is left. */
export async function recoverHijack(site: Site): Promise<Outcome> {
  const outcome = await undo(site, { id: site.id });
  await site.editOurs((service) => claiming(service, undefined));
  return outcome;
}

/** Ends the fault early. The claim stays, so that no leader swaps the selector again. */
export async function giveWay(site: Site): Promise<Outcome> {
  const outcome = await undo(site, { id: site.id, isOverruled: true });
  const message = `${changed}; to hijack it again, pause and resume the experiment`;
  const warnings = outcome.warnings?.some((warning) => warning.startsWith(changed)) ? outcome.warnings : [changed];
  return { ...outcome, warnings, isPending: true, problem: { reason: "SelectorChanged", message } };
}

/** The selector comes first, so that the Service never leads to a mock that is gone. */
async function undo(site: Site, claim: Claim): Promise<Outcome> {
  let told: string[] = [];
  await site.editOurs((service) => {
    told = isChanged(service) ? [`${changed}; before the hijack it was ${savedOn(service) ?? "another"}`] : [];
    return restoring(service, claim);
  });
  const { warnings = [], ...count } = await site.removeMock();
  return { ...count, warnings: [...told, ...warnings] };
}
