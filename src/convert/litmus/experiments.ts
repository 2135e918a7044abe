// ChaosExperiments, which hold the defaults of an engine's variables. All else in one describes Litmus's own pod.
import type { Field } from "../common/field.js";

export class ChaosExperiments {
  private readonly byName: Map<string, Field>;

  /** What is added here does not reach `outer`. */
  constructor(outer?: ChaosExperiments) {
    this.byName = new Map(outer?.byName);
  }

  add(root: Field): void {
    this.byName.set(root.at("metadata", "name").peek()?.text ?? "", root);
  }

  envOf(name: string): Field | undefined {
    return this.byName.get(name)?.at("spec", "definition", "env");
  }
}
