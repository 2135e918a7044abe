// What a pod's owner sees: sidecars that run, reasons when there are none, and the commands that tell them.
import { usePillion, webhookDeployment } from "./support/install.js";
import { documents, tryKubectl } from "./support/kubectl.js";
import { newNamespace, optedIn } from "./support/namespace.js";
import { eventually } from "./support/node.js";
import { container, deployment, idle, injectionConfig, pod, podTemplate, template } from "./support/objects.js";
import { busyboxImage } from "./support/settings.js";
import { greeter, greetingOf, shippedTemplate, whyNotInjected } from "./support/templates.js";

const install = usePillion();

const hooked = template("hooked", `postStart: { app: { command: [sh, -c, "touch /tmp/template-hook"] } }`);
const privileged = template(
  "privileged",
  `containers: [{ name: probe, image: "${busyboxImage}", securityContext: { privileged: true } }]`,
);

beforeAll(() =>
  install.namespace.apply(
    greeter("greeter", "hello"),
    greeter("needy", "{{ .Who }}"),
    hooked,
    privileged,
    shippedTemplate("log-shipper"),
  ),
);

describe("an injected pod", () => {
  it("of a Job finishes, and the log shipper has shipped its last line", async () => {
    const shop = await newNamespace();
    const spec = {
      restartPolicy: "Never",
      containers: [container("app", "echo first line >>/var/log/app/app.log; echo last line >>/var/log/app/app.log")],
    };
    await shop.apply({
      apiVersion: "batch/v1",
      kind: "Job",
      metadata: { name: "report" },
      spec: { template: podTemplate("report", "log-shipper", spec) },
    });
    await shop.kubectl("wait", "job/report", "--for=condition=Complete", "--timeout=2m");
    expect(await shop.kubectl("logs", "job/report", "-c", "log-shipper")).toMatch(/first line\n.*last line\n/);
  });

  it("runs its image's entrypoint, its own postStart hook and the template's", async () => {
    const shop = await newNamespace();
    const lifecycle = { postStart: { exec: { command: ["touch", "/tmp/own hook"] } } };
    // busybox's entrypoint is a shell, which stays only while it has an input.
    await shop.apply(
      pod("web", "hooked", { containers: [{ name: "app", image: busyboxImage, stdin: true, lifecycle }] }),
    );
    const { spec } = await shop.readyPod("app=web");
    expect(spec.containers[0]).not.toHaveProperty("command");
    expect(await shop.exec("web", "ls /tmp; cat /proc/1/comm")).toMatchObject({
      stdout: "own hook\ntemplate-hook\nsh\n",
    });
  });
});

describe("a request that cannot be met", () => {
  it.each([
    { request: "nonesuch", reason: "UnknownName", names: "nonesuch" },
    { request: "needy", reason: "MissingArgument", names: "Who" },
  ])("gets a warning, an annotation and an Event: $reason", async ({ request, reason, names }) => {
    const shop = await newNamespace();
    const { pod, warnings } = await shop.admit(request);
    expect(warnings).toMatch(new RegExp(`^Warning: .*${names}`));
    expect(whyNotInjected(pod)).toMatch(new RegExp(`^${reason}: .*${names}`));
    await eventually(async () => {
      expect((await shop.get("events")).items).toMatchObject([
        { type: "Warning", reason, message: expect.stringContaining(names) },
      ]);
    });
  });

  it("of a Deployment's pod, whose warning nobody sees, leaves an Event", async () => {
    const shop = await newNamespace();
    await shop.apply(deployment("web", "nonesuch"));
    await shop.readyPod("app=web");
    await eventually(async () =>
      expect(await shop.kubectl("events", "--types=Warning")).toMatch(/UnknownName.*web-.*nonesuch/),
    );
  });
});

describe("a namespace that enforces Pod Security", () => {
  const enforcing = (level: string) => newNamespace({ ...optedIn, "pod-security.kubernetes.io/enforce": level });

  it("admits the pod without a sidecar that it would reject", async () => {
    const { pod, warnings } = await (await enforcing("baseline")).admit("privileged");
    expect(pod.spec.containers.map(({ name }) => name)).toEqual(["app"]);
    expect(whyNotInjected(pod)).toMatch(/^PodSecurity: .*baseline/);
    expect(warnings).toContain("privileged");
  });

  it("runs the log shipper at the restricted level", async () => {
    const shop = await enforcing("restricted");
    await shop.apply(
      pod("web", "log-shipper", {
        securityContext: { runAsNonRoot: true, runAsUser: 1000, seccompProfile: { type: "RuntimeDefault" } },
        containers: [
          container("app", idle, {
            securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ["ALL"] } },
          }),
        ],
      }),
    );
    const { status } = await shop.readyPod("app=web");
    expect(status.initContainerStatuses).toMatchObject([{ name: "log-shipper", started: true }]);
  });
});

describe("the commands, reading the cluster", () => {
  it.each([
    { labels: optedIn, request: "greeter", status: 0, says: /: injected\n/ },
    { labels: optedIn, request: "needy", status: 1, says: /MissingArgument[^]*Fix: .*Who/ },
    { labels: {}, request: "greeter", status: 1, says: /NamespaceNotEnabled[^]*Fix: .*admission-webhook=enabled/ },
  ])("explain a pod: $says", async ({ labels, request, status, says }) => {
    const shop = await newNamespace(labels);
    const { pod } = await shop.admit(request);
    expect(await install.pillion(["explain", pod.metadata.name, "-n", shop.name])).toMatchObject({
      status,
      stdout: expect.stringMatching(says),
    });
  });

  it("inject with the cluster's templates and configs, and the webhook adds nothing to the result", async () => {
    const shop = await newNamespace();
    await shop.apply(injectionConfig("for-web", "needy", { Who: "web" }));
    const input = documents(pod("web", "for-web,log-shipper", { schedulerName: "nobody" }));
    const { status, stdout } = await install.pillion(["inject", "-f", "-", "-n", shop.name], input);
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining("GREETING") });
    expect(await shop.tryApply(stdout)).toMatchObject({ status: 0, stderr: "" });
    const stored = await shop.get("pod/web");
    expect(greetingOf(stored)).toBe("web");
    expect(stored.spec.initContainers.map(({ name }) => name)).toEqual(["log-shipper"]);
  });
});

describe("the webhook's service account", () => {
  it("may do all that the webhook does", async () => {
    const shop = await newNamespace();
    // A repeated Event is patched, which is the one call that the tests above may not have caused.
    await shop.apply(deployment("web", "nonesuch", { schedulerName: "nobody" }));
    await shop.kubectl("scale", "deployment/web", "--replicas=6");
    await eventually(async () => {
      const { items } = await shop.get("events", "--field-selector=reason=UnknownName");
      expect(items.reduce((sum, { count }) => sum + count, 0)).toBeGreaterThan(items.length);
    });
    const log = await install.namespace.kubectl("logs", webhookDeployment, "--all-pods");
    expect(log).toContain("nonesuch");
    expect(log).not.toMatch(/forbidden/i);
  });

  it.each(["get secrets", "create pods", "patch configmaps"])("may not %s", async (call) => {
    const account = `system:serviceaccount:${install.namespace.name}:pillion-webhook`;
    expect(
      await tryKubectl(["auth", "can-i", ...call.split(" "), "-n", install.namespace.name, "--as", account]),
    ).toMatchObject({ stdout: "no\n" });
  });
});

describe("while no replica is up", () => {
  it("pods are admitted, and `pillion status` later lists those that were missed", async () => {
    const shop = await newNamespace();
    const { pod: before } = await shop.admit("greeter");
    await install.stop();
    const { pod: missed } = await shop.admit("greeter");
    await install.start();

    const { status, stdout } = await install.pillion(["status", "-n", shop.name, "-o", "json"]);
    const states = Object.fromEntries(JSON.parse(stdout).map(({ name, state }) => [name, state]));
    expect(states).toEqual({ [before.metadata.name]: "injected", [missed.metadata.name]: "missing" });
    expect(status).toBe(1);
  });
});
