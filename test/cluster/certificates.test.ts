// Whether the API server trusts the installed webhook. Under `Fail`, any lapse refuses a pod.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { issueServing } from "../../src/pki/issue.js";
import { scratch } from "../support/cli.js";
import { usePillion, webhookDeployment } from "./support/install.js";
import { newNamespace } from "./support/namespace.js";
import { eventually } from "./support/node.js";

const wasAnswered = { warnings: expect.stringContaining("no-such-template") };

describe("managed certificates", () => {
  const { namespace } = usePillion("--failure-policy", "Fail");

  it("refuse no pod while a deleted Secret is replaced", async () => {
    const shop = await newNamespace();
    const secret = "secret/pillion-webhook-tls";
    const old = await namespace.get(secret);
    await namespace.kubectl("delete", secret, "--wait=false");
    const switches = async () =>
      (await namespace.kubectl("logs", webhookDeployment, "--all-pods")).match(/serving a new certificate/g) ?? [];
    while ((await switches()).length < 2) expect(await shop.admit("no-such-template")).toMatchObject(wasAnswered);
    expect((await namespace.get(secret)).data["tls.crt"]).not.toBe(old.data["tls.crt"]);
    // A connection that stays open proves nothing about the new certificate.
    await namespace.kubectl("rollout", "restart", webhookDeployment);
    await namespace.kubectl("rollout", "status", webhookDeployment, "--timeout=3m");
    await eventually(async () => expect((await namespace.get("pods")).items).toHaveLength(2));
    expect(await shop.admit("no-such-template")).toMatchObject(wasAnswered);
  });
});

describe("a supplied certificate", () => {
  const caFile = join(scratch(), "ca.crt");
  beforeAll(async () => {
    const { key, cert, ca } = await issueServing([`pillion-webhook.${namespace.name}.svc`], {
      now: Date.now(),
      days: 1,
    });
    writeFileSync(caFile, ca);
    const stringData = { "tls.key": key, "tls.crt": cert };
    await namespace.create();
    await namespace.apply({ apiVersion: "v1", kind: "Secret", metadata: { name: "mine" }, stringData });
  });
  const { namespace } = usePillion("--failure-policy", "Fail", "--cert-secret", "mine", "--ca-file", caFile);

  it("is trusted, and the webhook makes only the control CA", async () => {
    expect(await (await newNamespace()).admit("no-such-template")).toMatchObject(wasAnswered);
    expect(await namespace.kubectl("get", "secrets", "-o", "name")).toBe("secret/mine\nsecret/pillion-control-ca\n");
  });
});
