import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";
import { call } from "../common/api.js";
import type { TrialDraft } from "./use-trial.js";

/** The draft, and where its template and pod came from, as in the playground's address. */
interface Desk {
  draft: TrialDraft;
  templateFrom: string;
  podFrom: string;
  note?: string;
}

interface Drafting {
  desk?: Desk;
  error?: string;
  edit: (change: Partial<TrialDraft>) => void;
  /** Replaces the template or the pod. */
  load: (from: string[]) => void;
}

type Change = Partial<Omit<Desk, "draft">> & { draft: Partial<TrialDraft> };

export const sample = "sample";
const defaults = [["shipped", "log-shipper"], [sample]];
const blank: Desk = {
  draft: { template: "", arguments: "", pod: "", level: "privileged" },
  templateFrom: "",
  podFrom: "",
};

/** It outlasts a visit to another screen. It is not stored, since a pod may hold secrets. */
let kept: { desk: Desk; address: string } | undefined;

async function fetched(from: string[]): Promise<Change> {
  const [origin, first = "", second = ""] = from;
  const place = from.join("/");
  switch (origin) {
    case "shipped":
    case "cluster":
      return { templateFrom: place, draft: await call("playground/template", { origin, name: first }) };
    case "config":
      return { templateFrom: place, draft: await call("playground/config", { namespace: first, name: second }) };
    case "pod": {
      const { note, ...draft } = await call("playground/pod", { namespace: first, name: second });
      return { podFrom: place, note, draft };
    }
    case sample:
      return { podFrom: place, note: undefined, draft: await call("playground/sample", {}) };
    default:
      throw new Error(`the playground cannot start from ${place}`);
  }
}

function changed(desk: Desk, change: Change): Desk {
  return { ...desk, ...change, draft: { ...desk.draft, ...change.draft } };
}

export function useDesk(path: string[]): Drafting {
  const [desk, setDesk] = useState(kept?.desk);
  const [error, setError] = useState<string>();
  const address = path.join("/");
  // Loads end in the order in which they were asked for, so the last choice wins.
  const loading = useRef(Promise.resolve());
  const load = (...places: string[][]): void => {
    loading.current = loading.current.then(async () => {
      const results = await Promise.allSettled(places.map(fetched));
      const changes = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
      const failure = results.find((result) => result.status === "rejected");
      setError(failure && messageOf(failure.reason));
      setDesk((now) => changes.reduce(changed, now ?? blank));
    });
  };
  useEffect(() => {
    // Going back to the same address must not undo the edits made there.
    const places = [...(kept ? [] : defaults), ...(address && address !== kept?.address ? [path] : [])];
    if (places.length > 0) load(...places);
  }, [address]);
  useEffect(() => {
    if (desk) kept = { desk, address };
  }, [desk]);
  return { desk, error, load, edit: (draft) => setDesk((now) => now && changed(now, { draft })) };
}
