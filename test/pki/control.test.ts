import { paths } from "../../src/kube/paths.js";
import { manageControlCa, renewControlCa } from "../../src/pki/control-ca.js";
import { CaPruner } from "../../src/pki/control-pruning.js";
import { startControl } from "../../src/pki/control.js";
import { findSecret } from "../../src/pki/secret.js";
import { startAgent } from "../support/agent.js";
import { FakeApiServer } from "../support/api-server.js";
import { podNaming } from "../support/control.js";
import { until } from "../support/until.js";

const secret = { namespace: "chaos", name: "pillion-control-ca" };

let api, stopping, options;
beforeEach(async () => {
  [api, stopping] = [await FakeApiServer.start(), new AbortController()];
  options = { namespace: "chaos", onError() {}, signal: stopping.signal };
});
afterEach(() => {
  stopping.abort();
  return api.close();
});

/** Gives the CA that the webhook handed out before a renewal, and the one after. */
async function renewed() {
  const webhook = await manageControlCa(api.client(), options);
  const old = webhook.current();
  await renewControlCa(api.client(), "chaos");
  await until(() => expect(webhook.current()).not.toBe(old));
  return [old, webhook.current()];
}

it("starts before there is a CA, and then drives pods from before and after a renewal", async () => {
  const { agents, synced } = startControl(api.client(), { ...options, isLeader: () => false });
  await synced;
  for (const controlCa of await renewed()) {
    const { port } = await startAgent({ podUid: "mine", podIp: "127.0.0.1", controlCa });
    await until(() => agents.at(podNaming(controlCa), { container: "chaosfs", port }).call("List", {}));
  }
});

it("renews nothing in a namespace with no install", async () => {
  await expect(renewControlCa(api.client(), "chaos")).rejects.toThrow("has no Secret pillion-control-ca");
  expect(api.list(paths.secrets("chaos"))).toEqual([]);
});

it("prunes an old CA only once no pod has named it at two looks in a row", async () => {
  const [old, current] = await renewed();
  const pruner = new CaPruner(api.client());
  const look = async () => (await pruner.look(await findSecret(api.client(), secret), stopping.signal)).length;
  api.pageSize = 1;
  api.put(paths.pods("shop", "plain"), {});
  expect(await look()).toBe(0);
  api.put(paths.pods("opted-out", "admitted-just-then"), podNaming(old));
  expect([await look(), await look()]).toEqual([0, 0]);
  api.delete(paths.pods("opted-out", "admitted-just-then"));
  expect([await look(), await look(), await look()]).toEqual([0, 1, 0]);
  const { data } = await findSecret(api.client(), secret);
  expect([Object.keys(data).length, data[`${data.current}.crt`]]).toEqual([4, current]);
});
