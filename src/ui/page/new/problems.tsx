// Each problem is shown at the place that the server gives it.
import { createContext, type VNode } from "preact";
import { useContext } from "preact/hooks";
import { counted } from "../../../report/words.js";
import type { FormProblem } from "../../compose/values.js";

/** Until Create is tried, a field that is still empty is not scolded. */
export const Problems = createContext<FormProblem[]>([]);

export function useProblemsAt(place: string): FormProblem[] {
  return useContext(Problems).filter((problem) => problem.place === place);
}

export function toneOf({ severity }: FormProblem): string {
  return severity === "error" ? "bad toned" : "doubt toned";
}

export function ProblemsAt({ place }: { place: string }): VNode {
  return (
    <div id={`problems-${place}`} class="problems">
      {useProblemsAt(place).map((problem) => (
        <p class={toneOf(problem)}>{problem.message}</p>
      ))}
    </div>
  );
}

/** For the summary of a fold, so that it hides no problem. */
export function ProblemsWithin({ places }: { places: string[] }): VNode | null {
  const within = useContext(Problems).filter(({ place = "" }) => places.some((at) => `${place}.`.startsWith(`${at}.`)));
  const worst = within.find(({ severity }) => severity === "error") ?? within[0];
  if (!worst) return null;
  return <span class={toneOf(worst)}> · {counted(within.length, "problem")}</span>;
}

/** Unfolds a place, and puts the focus on its first control. */
export function reveal(place: string | undefined): void {
  const element = document.querySelector(`[data-place="${CSS.escape(place ?? "")}"]`);
  const controls = "input, select, textarea, button";
  const control = element?.matches(controls) ? element : element?.querySelector(controls);
  if (!(control instanceof HTMLElement)) return;
  for (let fold = control.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null) {
    fold.open = true;
  }
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: "center" });
}
