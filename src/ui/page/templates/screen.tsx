import type { VNode } from "preact";
import type { ConfigRow, TemplateRow, Use } from "../../server/routes/templates.js";
import { href } from "../common/address.js";
import { useLive } from "../common/live.js";
import { ErrorPanel } from "../parts/error-panel.js";
import { Heading } from "../parts/heading.js";
import { Loaded } from "../parts/loaded.js";
import { Table, type Column } from "../parts/table.js";
import type { ScreenProps } from "../common/screen.js";
import { Arguments } from "../parts/arguments.js";
import { FindingList } from "../parts/finding-list.js";

const templateColumns: Column<TemplateRow>[] = [
  {
    title: "Template",
    class: "named third",
    cell: ({ name, arguments: all }) => (
      <>
        <a href={href("playground", "cluster", name)}>{name}</a>
        <p class="faint">
          <Arguments all={all} />
        </p>
      </>
    ),
  },
];

const configColumns: Column<ConfigRow>[] = [
  {
    title: "Config",
    class: "named third",
    cell: ({ namespace, name, holder, template }) => (
      <>
        {template ? <a href={href("playground", "config", namespace, name)}>{name}</a> : <b>{name}</b>}
        <p class="faint">
          {template && `Template ${template}. `}ConfigMap {namespace}/{holder}.
        </p>
      </>
    ),
  },
];

function sharedColumns(isCounted: boolean): Column<TemplateRow | ConfigRow>[] {
  return [
    { title: "Findings", cell: ({ findings }) => <FindingList findings={findings} /> },
    { title: "Pods", class: "figure", cell: (row) => (isCounted ? <Uses {...row} /> : "?") },
  ];
}

function Uses({ pods, outdated }: Use): VNode {
  return (
    <>
      {pods}
      {outdated > 0 && <p class="doubt toned">{outdated} outdated</p>}
    </>
  );
}

export function Templates({ namespace }: ScreenProps): VNode {
  const live = useLive("templates/list", { namespace }, 3000);
  const place = namespace ? `namespace ${namespace}` : "the cluster";
  return (
    <>
      <Heading title="Templates" about={`What pods can ask for, and how many pods in ${place} have it.`}>
        <a class="button" href={href("playground")}>
          Open the playground
        </a>
      </Heading>
      <Loaded live={live}>
        {({ templates, configs, uncounted, templateNamespace, templateLabels, configLabels }) => (
          <>
            <ErrorPanel message={uncounted} note="So the pods are not counted." />
            <section>
              <h2>In {templateNamespace}</h2>
              <Table
                label="templates"
                rows={templates}
                columns={[...templateColumns, ...sharedColumns(!uncounted)]}
                keyOf={({ name }) => name}
                textOf={({ name, findings }) => [name, ...findings.map(({ severity }) => severity)].join(" ")}
                empty={`No ConfigMap there has the label ${templateLabels}. If Pillion is in another namespace, start pillion ui with --template-namespace.`}
              />
            </section>
            <section>
              <h2>Injection configs</h2>
              <Table
                label="configs"
                rows={configs}
                columns={[...configColumns, ...sharedColumns(!uncounted)]}
                keyOf={(row) => [row.namespace, row.holder, row.name].join("/")}
                textOf={(row) =>
                  [row.namespace, row.name, row.template, ...row.findings.map(({ severity }) => severity)].join(" ")
                }
                empty={`No ConfigMap in ${place} with the label ${configLabels} holds one. A pod can also ask for a template by its name.`}
              />
            </section>
          </>
        )}
      </Loaded>
    </>
  );
}
