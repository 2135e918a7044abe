// An Argo DAG, as Serial and Parallel groups.
import { withGuess } from "../../api/nearest.js";
import { quoted } from "../../api/quoted.js";
import type { Field } from "../common/field.js";
import { orLeaveOut } from "../common/refusal.js";

/** A task, or a group of them. */
export type Order = Field | { inTurn: Order[] } | { atOnce: Order[] };

/** Ordering takes time that grows with the cube of this. */
const mostTasks = 200;

/** Each task's name, with all that it waits for, however far back. */
type Ancestors = Map<string, Set<string>>;

export function orderOf(dag: Field): Order {
  const listed = dag.at("tasks").items();
  if (listed.length > mostTasks) throw dag.at("tasks").refusal(`has more than ${mostTasks} tasks; split it`);
  const tasks = new Map(listed.map((task) => [task.at("name").text(), task]));
  const ancestors = ancestorsOf(tasks);
  const targets = dag.at("target").read((text) => text.split(/\s+/));
  const unknown = targets?.find((target) => !tasks.has(target));
  if (unknown) throw dag.at("target").refusal(withGuess(`there is no task ${quoted(unknown)}`, unknown, tasks.keys()));
  const isWanted = (name: string): boolean =>
    !targets || targets.some((target) => target === name || ancestors.get(target)?.has(name));
  for (const [name, task] of tasks) {
    if (isWanted(name)) continue;
    task.skip();
    task.note("is not needed for the DAG's target, so it falls away");
  }
  const split = (names: string[]): Order => {
    const only = names.length === 1 && tasks.get(names[0] ?? "");
    if (only) return only;
    const islands = islandsOf(names, ancestors);
    if (islands.length !== 1) return { atOnce: islands.map(split) };
    const waits = (name: string, on: string): boolean => ancestors.get(name)?.has(on) ?? false;
    // Ancestors come first in `names`, so a cut that every later task waits for lies after some prefix.
    const cut = names.findIndex(
      (_, at) => at > 0 && names.slice(at).every((late) => names.slice(0, at).every((early) => waits(late, early))),
    );
    if (cut < 0)
      dag.error(
        "cannot be written as Serial and Parallel groups alone, so some tasks wait for more than they depend on",
      );
    const first = cut < 0 ? names.filter((name) => !names.some((other) => waits(name, other))) : names.slice(0, cut);
    const rest = split(names.filter((name) => !first.includes(name)));
    return { inTurn: [split(first), ...("inTurn" in rest ? rest.inTurn : [rest])] };
  };
  return split([...ancestors.keys()].filter(isWanted));
}

/** Ancestors first. A task that cannot be placed is left out, and with it all that wait for it. */
function ancestorsOf(tasks: Map<string, Field>): Ancestors {
  const ancestors: Ancestors = new Map();
  const seen = new Set<string>();
  const visit = (name: string, task: Field): void => {
    if (seen.has(name)) return;
    seen.add(name);
    orLeaveOut(task, `the step ${quoted(name)}`, () => {
      const all = dependenciesOf(task).flatMap((parent) => {
        const other = tasks.get(parent);
        if (other) visit(parent, other);
        const further = ancestors.get(parent);
        if (!further)
          throw task.refusal(`waits for ${quoted(parent)}, which is missing, left out or waits for it in turn`);
        return [parent, ...further];
      });
      ancestors.set(name, new Set(all));
    });
  };
  for (const [name, task] of tasks) visit(name, task);
  return ancestors;
}

function dependenciesOf(task: Field): string[] {
  const depends = task.at("depends");
  const terms = depends.read((text) => text.split("&&").map((term) => term.trim().replace(/\.Succeeded$/, ""))) ?? [];
  if (!terms.every((term) => /^[\w-]+$/.test(term)))
    throw depends.refusal("is a condition, and only a list joined by && is carried over");
  return [
    ...terms,
    ...task
      .at("dependencies")
      .items()
      .map((item) => item.text()),
  ];
}

/** The sets of tasks that have nothing to do with each other, each in the order of `names`. */
function islandsOf(names: string[], ancestors: Ancestors): string[][] {
  let islands: string[][] = [];
  for (const name of names) {
    const joined = islands.filter((island) => island.some((other) => ancestors.get(name)?.has(other)));
    islands = [...islands.filter((island) => !joined.includes(island)), [...joined.flat(), name]];
  }
  return islands;
}
