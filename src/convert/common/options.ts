import type { Limits } from "../../api/limits.js";
import type { LabelSelection } from "./labels.js";

/** What the user adds to the files. */
export interface ConvertOptions {
  limits: Limits;
  /** Of the objects that are printed. */
  namespace?: string;
  /** These two fill in a target that a file leaves blank. */
  appNamespace?: string;
  appLabel?: LabelSelection;
  /** Litmus's variables, over those of the files. */
  env?: ReadonlyMap<string, string>;
  /** An Argo workflow's parameters, likewise. */
  parameter?: ReadonlyMap<string, string>;
  /** For an IoChaos, whose volume was in the sidecar's config. */
  volumePath?: string;
}
