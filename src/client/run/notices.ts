import { annotation, chaosGroup } from "../../api/names.js";
import type { Commands } from "../../kube/commands.js";
import { isSilence, type Situation } from "./course.js";

/** A watch that is back within this time is not worth a word. */
const blinkMs = 1500;

/** Tells of each thing that befalls a run, when it begins. */
export class Notices {
  #told: string[] = [];

  constructor(private readonly commands: Commands) {}

  of(situation: Situation): string[] {
    const standing = Object.entries(noticesOf(situation, this.commands)).filter(
      (entry): entry is [string, string] => !!entry[1],
    );
    const news = standing.filter(([topic]) => !this.#told.includes(topic)).map(([, text]) => text);
    if (!situation.silence && this.#told.some((reason) => isSilence({ reason }))) news.push("In touch again.");
    this.#told = standing.map(([topic]) => topic);
    return news;
  }
}

/** By topic. */
function noticesOf(
  { now, workflow, silence, cut, abortFailure }: Situation,
  commands: Commands,
): Record<string, string | false | undefined> {
  const { namespace = "", name = "" } = workflow.metadata ?? {};
  const resume = commands.kubectl(
    "annotate",
    `workflows.${chaosGroup}/${name}`,
    "-n",
    namespace,
    `${annotation.pause}-`,
  );
  const leave = `Ctrl-C ${cut?.reason === "Interrupted" ? "again" : "twice"} leaves at once.`;
  return {
    ...(silence && now - silence.at >= blinkMs && { [silence.reason]: `Waiting: ${silence.message}` }),
    paused: workflow.status?.state === "Paused" && `The workflow is paused. To resume it: ${resume}`,
    cut: cut && !isSilence(cut) && `Aborting: ${cut.message}. Waiting until every fault is off; ${leave}`,
    abort: abortFailure && `The abort is not stored yet, and is tried again: ${abortFailure}`,
  };
}
