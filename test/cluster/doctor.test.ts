// Each fault is made, found, and mended with the very command that was printed.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { parseLabels } from "../../src/api/labels.js";
import { defaults } from "../../src/api/names.js";
import { diagnose } from "../../src/doctor/diagnose.js";
import { connect } from "../../src/kube/client.js";
import { issueServing } from "../../src/pki/issue.js";
import { pillionProgram, scratch } from "../support/cli.js";
import { usePillion, webhookDeployment } from "./support/install.js";
import { documents, kubectl, pillion } from "./support/kubectl.js";
import { optedIn, TestNamespace } from "./support/namespace.js";
import { eventually } from "./support/node.js";
import { template } from "./support/objects.js";
import { pillionImage } from "./support/settings.js";

const install = usePillion("--controller", "--replicas=1", "--controller-arg=--election-timeout=8s");
const home = install.namespace;
const shop = new TestNamespace("doctor", optedIn);
beforeAll(() => shop.create());
afterAll(() => shop.remove());

// The sidecars of other tests' pods, from earlier installs, may still be about.
const isTrouble = ({ result, check }) => !["ok", "note"].includes(result) && check !== "pod-cas";

async function doctor(...flags: string[]) {
  const { status, stdout, stderr } = await pillion(["doctor", "-n", shop.name, "-o", "json", ...flags]);
  if (!stdout) throw new Error(stderr);
  const { namespace, findings } = JSON.parse(stdout);
  return { status, stdout, namespace, findings, troubles: findings.filter(isTrouble) };
}

/** The same without the start of a process, for what is asked again and again. */
async function troublesNow() {
  const [templateLabels, configLabels] = [defaults.templateLabels, defaults.configLabels].map(parseLabels);
  const options = { namespace: shop.name, templateNamespace: defaults.namespace, templateLabels, configLabels };
  return (await diagnose(connect(), options)).findings.filter(isTrouble);
}

const untilHealthy = () => eventually(async () => expect(await troublesNow()).toEqual([]));

const shell = (command: string) =>
  promisify(execFile)("sh", ["-c", `pillion() { "$0" "${pillionProgram}" "$@"; }; ${command}`, process.execPath]);

/** Waits for each check's finding, runs its fix, and waits for a clean bill. */
async function findAndMend(wanted: Record<string, RegExp>) {
  const commands = await eventually(async () => {
    const troubles = await troublesNow();
    return Object.entries(wanted).flatMap(([name, says]) => {
      const finding = troubles.find(
        ({ check, result, message }) => check === name && says.test(`${result}: ${message}`),
      );
      if (!finding) throw new Error(`no ${name} finding says ${says}: ${JSON.stringify(troubles)}`);
      return finding.fix.command ?? [];
    });
  });
  for (const command of new Set(commands)) await shell(command);
  await untilHealthy();
}

it("finds a new install in its namespace, and has its templates applied", () =>
  findAndMend({ templates: /^warning.*has no template/ }));

it("passes a healthy install, stores nothing, and prints no key", async () => {
  const { status, namespace, findings, troubles, stdout } = await doctor();
  expect({ status, namespace, troubles }).toEqual({ status: 0, namespace: home.name, troubles: [] });
  const messages = Object.fromEntries(findings.map(({ check, message }) => [check, message]));
  expect(messages).toMatchObject({
    injection: expect.stringContaining("got the template chaosfs"),
    admission: "the controller checked a dry-run experiment",
    leader: expect.stringContaining("renews its Lease"),
    crds: expect.stringContaining("are this release's"),
  });
  expect((await shop.get("pods,podchaos,events")).items).toEqual([]);
  expect(stdout).not.toMatch(/BEGIN|LS0tLS/);
});

it("skips what a user may not see, and still tries an injection", async () => {
  await shop.kubectl("create", "role", "own", "--verb=get,create", "--resource=pods,namespaces");
  await shop.kubectl("create", "rolebinding", "own", "--role=own", `--serviceaccount=${shop.name}:default`);
  const config = JSON.parse(await kubectl(["config", "view", "--minify", "--flatten", "-o", "json"]));
  config.users[0].user = { token: (await shop.kubectl("create", "token", "default")).trim() };
  const { status, findings } = await doctor(
    "--kubeconfig",
    join(scratch({ config: JSON.stringify(config) }), "config"),
  );
  const passed = findings.filter(({ result }) => result !== "skipped").map(({ check, result }) => `${check} ${result}`);
  expect({ status, passed }).toEqual({ status: 2, passed: ["kubernetes ok", "namespace ok", "injection ok"] });
});

const patch = (path: string, value: unknown) => ["--type=json", "-p", JSON.stringify([{ op: "add", path, value }])];

it.each([
  {
    fault: "a namespace that has not opted in",
    make: () => kubectl(["label", "namespace", shop.name, "admission-webhook-"]),
    wanted: { namespace: /^error.*lacks the label admission-webhook=enabled/ },
  },
  {
    fault: "a Pod Security level that bars the sidecars",
    make: () => kubectl(["label", "namespace", shop.name, "pod-security.kubernetes.io/enforce=baseline"]),
    wanted: { namespace: /^warning.*baseline, which bars chaosfs and the agent/ },
  },
  {
    fault: "a template that was changed for the worse",
    make: () => home.apply(template("log-shipper", "containers: [{ name: a, image: b, colour: red }]")),
    wanted: { templates: /log-shipper.*colour/ },
  },
  {
    fault: "a Service that selects other pods",
    make: () => home.kubectl("patch", "service/pillion-webhook", ...patch("/spec/selector", { app: "other" })),
    wanted: { "webhook-service": /^error.*does not select/ },
  },
  {
    fault: "a lost webhook configuration and policy, and a CRD of another release",
    make: async () => {
      await kubectl([
        "delete",
        "mutatingwebhookconfiguration/pillion",
        "validatingadmissionpolicy/pillion-controller-status",
      ]);
      await kubectl(["patch", "crd/iochaos.chaos-mesh.org", ...patch("/spec/versions/0/additionalPrinterColumns", [])]);
    },
    wanted: {
      "webhook-configuration": /^error: Mutating.* is missing/,
      policies: /controller-status/,
      crds: /release's for IOChaos$/,
    },
  },
])("finds and mends $fault", async ({ make, wanted }) => {
  await make();
  await findAndMend(wanted);
});

it("finds what a removed controller left, and then passes the webhook alone", async () => {
  const spec = { action: "pod-kill", mode: "one", selector: { labelSelectors: { app: "none" } } };
  const metadata = {
    name: "stuck",
    finalizers: ["pillion.dev/recover"],
    annotations: { "experiment.chaos-mesh.org/pause": "true" },
  };
  await shop.apply({ apiVersion: "chaos-mesh.org/v1alpha1", kind: "PodChaos", metadata, spec });
  await home.kubectl("delete", "deployment/pillion-controller");
  await kubectl(["delete", "validatingwebhookconfiguration/pillion-controller"]);
  await eventually(async () => expect((await home.get("lease/pillion-controller")).spec.holderIdentity).toBe(""));
  await shop.kubectl("patch", "podchaos/stuck", ...patch("/metadata/finalizers", metadata.finalizers));
  await shop.kubectl("delete", "podchaos/stuck", "--wait=false");

  const { status, troubles } = await doctor();
  expect({ status, troubles }).toMatchObject({
    status: 1,
    troubles: [
      { check: "crds", message: expect.stringContaining("there is no controller") },
      { check: "finalizers", message: expect.stringContaining(`PodChaos ${shop.name}/stuck`) },
    ],
  });
  await shell(troubles[1].fix.command);
  expect((await shop.get("podchaos")).items).toEqual([]);
  await kubectl(["delete", "crd", "-l", "app.kubernetes.io/name=pillion"]);
  expect(await doctor()).toMatchObject({ status: 0, troubles: [] });
});

it("finds a webhook that is scaled to 0, by the dry run too", async () => {
  await home.kubectl("scale", webhookDeployment, "--replicas=0");
  await findAndMend({ webhook: /^error.*scaled to 0/, injection: /^error.*did not answer/ });
});

it("finds a caBundle that does not trust the user's own certificate", async () => {
  const issue = () => issueServing([`pillion-webhook.${home.name}.svc`], { now: Date.now(), days: 30 });
  const [{ cert, key, ca }, other] = await Promise.all([issue(), issue()]);
  const stringData = { "tls.crt": cert, "tls.key": key, "ca.crt": ca };
  await home.apply({ apiVersion: "v1", kind: "Secret", metadata: { name: "own" }, stringData });
  const flags = ["--replicas=1", "--cert-secret=own", "--ca-file", join(scratch({ ca: other.ca }), "ca")];
  const { stdout } = await pillion(["manifests", "-n", home.name, "--image", pillionImage, ...flags]);
  await kubectl(["apply", "-f", "-"], documents(stdout));
  await home.kubectl("rollout", "status", webhookDeployment);

  const troubles = await troublesNow();
  const distrusting = troubles.filter(({ check }) => check === "webhook-certificate");
  expect(distrusting.map(({ message }) => message)).toEqual([
    expect.stringMatching(/mutating.* does not trust/),
    expect.stringMatching(/validating.* does not trust/),
  ]);
  for (const { fix } of distrusting) await shell(fix.command);
  await untilHealthy();
});
