import type { VNode } from "preact";
import type { TemplateRow } from "../../server/routes/templates.js";

export function Arguments({ all }: { all: TemplateRow["arguments"] }): VNode {
  const names = (wanted: boolean): string =>
    all.flatMap(({ name, optional }) => (optional === wanted ? name : [])).join(", ");
  return (
    <>
      {names(false) && `Needs ${names(false)}. `}
      {names(true) && `Optional: ${names(true)}.`}
    </>
  );
}
