// What planning hands on to rendering and merging.

import type { InjectionRecord } from "../../api/pod/records.js";
import type { Inputs } from "../common/arguments.js";
import type { InjectionConfig } from "../entries/config-entry.js";
import type { UsableTemplate } from "../common/usable-template.js";

/** One requested name that is still to be met. */
export interface ResolvedName {
  template: UsableTemplate;
  config?: InjectionConfig;
  inputs: Inputs;
  /** The containers that the pod's marker credits to this name. */
  recorded: string[];
}

export interface Plan {
  /** As requested. */
  names: string[];
  resolved: ResolvedName[];
  /** Earlier injections whose containers the pod still has. They stay as they are, also if the template has changed. */
  kept: InjectionRecord[];
  /** For each config whose selector leaves the pod out, a sentence that says so. */
  unselected: string[];
}
