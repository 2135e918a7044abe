import type { Basis, Peering } from "./peering.js";
import type { Situation } from "./plan.js";

/** What the parts that drive one experiment share. */
export interface Context extends Basis {
  peering: Peering;
  situation(): Situation;
  /** False for good once no new effect may start. */
  mayAct(): boolean;
  /** Asks for a pass soon. */
  nudge(): void;
  onError(error: unknown): void;
}
