// The variables of one fault: those of the flags, over the engine's, over the ChaosExperiment's.
import { nearest, withGuess } from "../../api/nearest.js";
import { quoted } from "../../api/quoted.js";
import type { Field } from "../common/field.js";
import { whole } from "../common/values.js";

/** They say how Litmus gets at a pod, and nothing of the fault. */
// prettier-ignore
const plumbing = [
  "LIB", "LIB_IMAGE", "LIB_IMAGE_PULL_POLICY", "TC_IMAGE", "CONTAINER_RUNTIME", "SOCKET_PATH", "SET_HELPER_DATA",
  "TERMINATION_GRACE_PERIOD_SECONDS", "STATUS_CHECK_DELAY", "STATUS_CHECK_TIMEOUT", "INSTANCE_ID", "TARGET_CONTAINER",
];

export class Env {
  private readonly entries = new Map<string, Field>();
  private readonly asked = new Set<string>();

  /** `lists` are weakest first. `experiment` stands in for the place of a variable that no list has. */
  constructor(
    readonly experiment: Field,
    lists: Field[],
    private readonly flags: ReadonlyMap<string, string> = new Map(),
  ) {
    for (const entry of lists.flatMap((list) => list.items())) {
      const name = entry.at("name").text();
      this.entries.get(name)?.skip();
      this.entries.set(name, entry);
    }
  }

  /** Where to speak of the variable. */
  placeOf(name: string): Field {
    return this.entries.get(name) ?? this.experiment;
  }

  /** As in Litmus, an empty value is no value. */
  text(name: string): string {
    this.asked.add(name);
    const [entry, flag] = [this.entries.get(name), this.flags.get(name)];
    if (flag !== undefined) {
      entry?.skip();
      return flag;
    }
    if (entry?.at("valueFrom").exists) {
      throw entry.refusal(`${name} is read from the cluster; give its value with --env ${name}=VALUE`);
    }
    return entry?.at("value").text() ?? "";
  }

  read<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.text(name).trim();
    return text === "" ? undefined : this.placeOf(name).parsing(() => parse(text), `${name}: `);
  }

  /** Litmus draws from a range such as 20-50 once for each run. This takes the milder end. */
  ranged<T>(name: string, parse: (text: string) => T, milder: "low" | "high" = "low"): T | undefined {
    return this.read(name, (text) => {
      const [, ...ends] = /^(\d+)-(\d+)$/.exec(text) ?? [];
      if (ends.length === 0) return parse(text);
      const end = (milder === "low" ? Math.min : Math.max)(...ends.map(whole));
      this.placeOf(name).error(`${name} is a range, from which Pillion cannot draw; ${end} is used`);
      return parse(String(end));
    });
  }

  /** For a variable whose default in Litmus's code is not that of its public ChaosExperiment. */
  assume<T extends number | boolean>(name: string, value: T): T {
    this.experiment.note(
      `${name} is not set, so it is ${String(value)}, as in Litmus's code; give the ChaosExperiment too if it sets another`,
    );
    return value;
  }

  /** For a variable that this fault does not read in Litmus either. */
  ignore(name: string): void {
    if (this.text(name) !== "") this.placeOf(name).note(`${name} has no effect on this fault, in Litmus too`);
  }

  /** Names what nothing has asked for. */
  close(): void {
    const unused = [...this.entries].filter(([name]) => !this.asked.has(name));
    const isSet = (entry: Field): boolean => !entry.at("value").isBlank || entry.at("valueFrom").exists;
    const needless = unused.filter(([name, entry]) => plumbing.includes(name) && isSet(entry));
    if (needless.length > 0)
      this.experiment.note(`Pillion has no use for ${needless.map(([name]) => name).join(", ")}`);
    for (const [name, entry] of unused) {
      entry.skip("name", "value", "valueFrom");
      if (plumbing.includes(name) || !isSet(entry)) continue;
      entry.lose(withGuess(`the variable ${quoted(name)} is not carried over`, name, this.asked));
    }
    for (const name of [...this.flags.keys()].filter((flag) => !this.asked.has(flag))) {
      const guess = nearest(name, this.asked);
      if (guess) throw this.experiment.refusal(`has no variable ${name}, which --env sets; did you mean ${guess}?`);
      this.experiment.note(`--env ${name} has no effect on this fault`);
    }
  }
}
