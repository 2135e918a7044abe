import { useEffect, useRef, useState } from "preact/hooks";
import type { Input, Result, RouteName } from "../common/api.js";
import { useLive, type Live } from "../common/live.js";

export interface Answer<T> extends Live<T> {
  /** Otherwise `data` is for an earlier input. */
  isCurrent: boolean;
}

/** Long enough that a word is one question. */
const restMs = 150;

/** `useLive` for an input that is being typed. The last answer stays in sight until the next one comes. */
export function useAnswer<Name extends RouteName>(
  name: Name,
  input: Input<Name> | undefined,
  everyMs: number,
): Answer<Result<Name>> {
  const text = JSON.stringify(input);
  const [asked, setAsked] = useState({ input, text });
  useEffect(() => {
    const timer = setTimeout(() => setAsked({ input, text }), restMs);
    return () => clearTimeout(timer);
  }, [text]);
  const { data, error } = useLive(name, asked.input, everyMs);
  const last = useRef(data);
  last.current = input && (data ?? last.current);
  return { data: last.current, error, isCurrent: data !== undefined && asked.text === text };
}
