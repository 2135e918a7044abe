import type { ComponentChildren, VNode } from "preact";
import type { Named } from "../../server/common/named.js";
import type { Row } from "../../server/experiments/row.js";
import { href, pathTo } from "../common/address.js";
import { useLive } from "../common/live.js";
import { Code } from "../parts/code.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import { useControls } from "./controls.js";
import { OfExperiment } from "./of-experiment.js";
import { OfSchedule } from "./of-schedule.js";
import { Unattended } from "./unattended.js";

export function Detail({ kind, namespace, name }: Named): VNode {
  const live = useLive("experiments/detail", { kind, namespace, name });
  const { buttons, dialog } = useControls();
  const row = live.data && ("schedule" in live.data ? live.data.schedule : live.data.experiment);
  return (
    <>
      <Heading
        title={name}
        about={
          <>
            {kind} in {namespace}
            {row && origin(row)}
          </>
        }
        back={{ href: href("experiments"), title: "Experiments" }}
      >
        {row && buttons(row)}
      </Heading>
      <Loaded live={live}>
        {(detail) =>
          detail && row ? (
            <>
              <Unattended rows={[row]} />
              {row.problems.map(({ reason, message, target, count = 1 }) => (
                <div class="notice bad">
                  <b>{reason}</b>
                  {target && (
                    <span class="faint">
                      {" "}
                      {target}
                      {count > 1 && ` and ${count - 1} more`}
                    </span>
                  )}
                  <p>{message}</p>
                </div>
              ))}
              {"schedule" in detail ? <OfSchedule {...detail} /> : <OfExperiment {...detail} />}
              <section>
                <h2>YAML</h2>
                <Code label="YAML" text={detail.yaml} />
              </section>
            </>
          ) : (
            <section>
              <p class="empty" role="status">
                There is no {kind} {namespace}/{name}. It may have been deleted.
              </p>
            </section>
          )
        }
      </Loaded>
      {dialog}
    </>
  );
}

function origin({ owner, namespace, state, offers }: Row): ComponentChildren {
  if (!owner) return undefined;
  const verb = state === "Paused" && !offers ? "made and paused" : "made";
  return (
    <>
      , {verb} by the {owner.kind} <a href={href(...pathTo({ ...owner, namespace }))}>{owner.name}</a>
    </>
  );
}
