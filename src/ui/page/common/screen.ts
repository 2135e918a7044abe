export interface ScreenProps {
  /** The one chosen in the header. Undefined stands for all. */
  namespace: string | undefined;
  /** For what needs one namespace: the chosen one, or else the context's. */
  home: string;
  /** The parts of the address after the screen's name. */
  path: string[];
}
