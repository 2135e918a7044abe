import type { VNode } from "preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { messageOf } from "../../../api/errors.js";
import { format, href, useAddress } from "../common/address.js";
import { useLive } from "../common/live.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { Loaded } from "../parts/loaded.js";
import { NamespacePicker } from "./namespace-picker.js";
import { screens } from "./screens.js";

export function Shell(): VNode {
  const address = useAddress();
  const session = useLive("session/describe", {}, Infinity);
  const reach = useLive("session/reach", {}, Infinity);
  const [name, ...path] = address.path;
  const screen = screens.find((screen) => screen.name === name) ?? screens[0];
  const { context, cluster, server, user, namespace: own } = session.data ?? {};
  const namespace = address.namespace ?? (reach.data?.isClusterWide === false ? own : undefined) ?? "";
  // If the cluster cannot say how far the user's rights reach, the screen will say why.
  const isSettled = (address.namespace ?? reach.data ?? reach.error) !== undefined;

  const main = useRef<HTMLElement>(null);
  const place = address.path.join("/");
  const lastPlace = useRef(place);
  const [crash, forgetCrash] = useErrorBoundary(reportError) as [unknown, () => void];
  useEffect(() => {
    document.title = [screen?.title, context, "Pillion"].filter(Boolean).join(" · ");
  }, [screen, context]);
  useEffect(() => {
    if (lastPlace.current === place) return;
    lastPlace.current = place;
    forgetCrash();
    // The link that led here may be gone, and the focus with it.
    if (document.activeElement === document.body) main.current?.focus();
  }, [place]);

  return (
    <>
      <header class="top">
        <button type="button" class="skip" onClick={() => main.current?.focus()}>
          Skip to the content
        </button>
        <div class="identity">
          <img src="icon.svg" alt="" width={26} height={26} />
          <b>Pillion</b>
          {session.data && (
            <p class="faint" role="group" aria-label="Cluster">
              {context && (
                <>
                  context <b>{context}</b> ·{" "}
                </>
              )}
              cluster <b>{cluster}</b> at {server}
              <span class="wide"> · as {user}</span>
            </p>
          )}
        </div>
        <div class="bar">
          <nav aria-label="Screens">
            {screens.map(({ name, title }) => (
              <a href={href(name)} aria-current={name === screen?.name ? "page" : undefined}>
                {title}
              </a>
            ))}
          </nav>
          <NamespacePicker
            value={namespace}
            onPick={(namespace) => (location.hash = format({ ...address, namespace }))}
          />
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        {crash ? (
          <ErrorPanel
            message={`This screen failed: ${messageOf(crash)}`}
            note="This is a bug in Pillion. The other screens still work."
          />
        ) : (
          <Loaded live={isSettled ? session : {}}>
            {(data) =>
              screen && (
                <screen.View namespace={namespace || undefined} home={namespace || data.namespace} path={path} />
              )
            }
          </Loaded>
        )}
      </main>
    </>
  );
}
