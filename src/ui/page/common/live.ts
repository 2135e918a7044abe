import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";
import { send, type Input, type Result, type RouteName } from "./api.js";

export interface Live<T> {
  /** The last answer for this input. It stays when a later call fails. */
  data?: T;
  error?: string;
}

const retryMs = 3000;

/**
 * Asks a route now, and again `everyMs` after each answer while the tab is in view. With `Infinity` it asks until one
 * call succeeds. Without an input it asks nothing.
 */
export function useLive<Name extends RouteName>(
  name: Name,
  input: Input<Name> | undefined,
  everyMs = 1000,
): Live<Result<Name>> {
  const body = input && JSON.stringify(input);
  const question = `${name} ${body ?? ""}`;
  const [state, setState] = useState<Live<Result<Name>> & { question?: string }>({});

  useEffect(() => {
    if (body === undefined) return;
    const leaving = new AbortController();
    const { signal } = leaving;
    let data: Result<Name> | undefined;
    let known = "";
    const ask = async (): Promise<number> => {
      try {
        const response = await send(name, body, signal, known);
        if (response.status === 204) return everyMs;
        data = (await response.json()) as Result<Name>;
        known = response.headers.get("ETag") ?? "";
        if (!signal.aborted) setState({ question, data });
        return everyMs;
      } catch (error) {
        known = "";
        if (!signal.aborted) setState({ question, data, error: messageOf(error) });
        return retryMs;
      }
    };
    void (async () => {
      while (!signal.aborted) {
        const waitMs = await ask();
        if (waitMs === Infinity) return;
        await new Promise((resolve) => setTimeout(resolve, waitMs));
        if (document.hidden)
          await new Promise((resolve) => addEventListener("visibilitychange", resolve, { once: true }));
      }
    })();
    return () => leaving.abort();
  }, [question, everyMs]);

  return state.question === question ? state : {};
}
