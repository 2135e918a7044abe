import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { paths } from "../../src/kube/paths.js";
import { closedAddress } from "../support/agent.js";
import { FakeApiServer, kubeconfigFor, refuse } from "../support/api-server.js";
import { pillion, pillionProgram } from "../support/cli.js";
import { until } from "../support/until.js";
import { runWebhook } from "../support/webhook.js";

let api;
beforeEach(async () => (api = await FakeApiServer.start()));
afterEach(() => api.close());

const holder = () => api.get(paths.leases("home", "pillion-controller"))?.spec?.holderIdentity;

it.each([
  { args: ["controller", "--lease", "60"], says: "has no unit" },
  { args: ["controller", "--lease", "10ms"], says: "1s to 1h" },
  { args: ["controller", "--election-timeout", "2h"], says: "1s to 1h" },
  { args: ["controller", "--max-targets", "0"], says: "1 or more" },
  { args: ["controller", "--idle-image", "a b"], says: "write an image" },
  { args: ["controller"], says: "no kubeconfig" },
  { args: ["stop"], says: "--all" },
])("exits with 2 and says $says", ({ args, says }) => {
  expect(pillion(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(says) });
});

describe("pillion controller", () => {
  const start = (...flags) =>
    runWebhook(["--kubeconfig", api.kubeconfig, "-n", "home", ...flags], { command: "controller" });

  it.each([
    { code: 404, says: /podchaos.*CRD is missing.*manifests --controller/ },
    { code: 403, says: /podchaos.*needs a role.*manifests --controller/ },
  ])("is unready and does not lead while a kind gets $code, and says why", async ({ code, says }) => {
    api.intercept = ({ path }, response) => path.endsWith("/podchaos") && refuse(response, code);
    const controller = await start();
    await controller.logged(says);
    expect([(await controller.call("/readyz")).status, holder()]).toEqual([503, undefined]);
    api.intercept = undefined;
    await controller.logged(/^leading/);
    expect(await controller.call("/readyz")).toMatchObject({ status: 200 });
    controller.child.kill("SIGINT");
    expect([await controller.exited, holder()]).toEqual([[0, null], ""]);
  });

  it("hands the Lease back at SIGTERM, while it still answers", async () => {
    const controller = await start("--shutdown-delay=1h");
    await controller.logged(/^leading/);
    controller.child.kill("SIGTERM");
    await until(() => expect(holder()).toBe(""));
    expect((await controller.call("/metrics")).body).toContain("pillion_controller_leader 0");
    controller.child.kill("SIGINT");
    await controller.exited;
  });
});

describe("pillion stop --all", () => {
  async function stop(kubeconfig = api.kubeconfig) {
    const child = spawn(process.execPath, [pillionProgram, "stop", "--all", "--kubeconfig", kubeconfig]);
    const [stdout, stderr, [status]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, "close"),
    ]);
    return { status, stdout, stderr };
  }

  it("says how to resume, and exits with 1 for what it could not confirm", async () => {
    api.put(paths.chaos("iochaos")("shop", "disk"));
    api.put(paths.chaos("podchaos")("shop", "down"));
    api.intercept = ({ path }, response) => path === paths.pods() && refuse(response, 403);
    const { status, stdout, stderr } = await stop();
    expect(status).toBe(1);
    expect(stdout).toMatch(/^paused +IOChaos shop\/disk\n[^]*^UNCONFIRMED +every pod +could not be listed/m);
    expect(stderr).toContain(
      `kubectl --kubeconfig ${api.kubeconfig} annotate -n shop iochaos.chaos-mesh.org/disk podchaos.chaos-mesh.org/down experiment.chaos-mesh.org/pause-`,
    );
  });

  it("exits with 2 when the cluster cannot be reached", async () => {
    const kubeconfig = kubeconfigFor({ server: `http://${await closedAddress()}` });
    expect(await stop(kubeconfig)).toMatchObject({ status: 2, stderr: expect.stringContaining("cannot reach") });
  });
});
