import type { ComponentChildren, VNode } from "preact";
import type { Live } from "../common/live.js";
import { ErrorPanel } from "./error-panel.js";

interface Props<T> {
  live: Live<T>;
  children: (data: T) => ComponentChildren;
}

/** Live data once it is there, and the reason whenever it is missing or old. */
export function Loaded<T>({ live: { data, error }, children }: Props<T>): VNode {
  const note = `${data === undefined ? "" : "What follows may be out of date. "}This page keeps trying.`;
  return (
    <>
      <ErrorPanel message={error} note={note} />
      {data !== undefined
        ? children(data)
        : !error && (
            <p class="empty loading" role="status">
              Loading…
            </p>
          )}
    </>
  );
}
