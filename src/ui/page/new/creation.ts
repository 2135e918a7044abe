import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";
import type { Preview } from "../../compose/preview.js";
import { format, pathTo } from "../common/address.js";
import { call } from "../common/api.js";
import type { Answer } from "./answer.js";
import { reveal } from "./problems.js";

interface Creation {
  ask: () => void;
  /** An edit takes back a wish that is still waiting, and ends the last refusal. */
  forget: () => void;
  isBusy: boolean;
  refusal?: string;
}

/** Create waits until the YAML on the screen is that of the form, and then sends that text. */
export function useCreation({ data, error, isCurrent }: Answer<Preview>): Creation {
  const [isWanted, setWanted] = useState(false);
  const [refusal, setRefusal] = useState<string>();
  // Not state, which the second half of a double click might not see yet.
  const isSent = useRef(false);

  useEffect(() => {
    if (!isWanted || !(isCurrent || error)) return;
    setWanted(false);
    if (!data || error || isSent.current) return;
    const problem = data.problems.find(({ severity }) => severity === "error");
    if (problem) return reveal(problem.place);
    isSent.current = true;
    call("form/create", { yaml: data.yaml }).then(
      (created) => (location.hash = format({ path: pathTo(created), namespace: created.namespace })),
      (failure: unknown) => {
        isSent.current = false;
        setRefusal(messageOf(failure));
      },
    );
  }, [isWanted, isCurrent, error]);

  const begin = (wanted: boolean) => (): void => {
    setRefusal(undefined);
    setWanted(wanted);
  };
  return { ask: begin(true), forget: begin(false), isBusy: isWanted || isSent.current, refusal };
}
