// Format 1 of both Secrets, as clusters hold it. Every later release must open these layouts, so they are never
// edited. The keys are made on the spot, so that none is committed.
import { paths } from "../../src/kube/paths.js";
import { manageControlCa } from "../../src/pki/control-ca.js";
import { issueAuthority, issueServing } from "../../src/pki/issue.js";
import { manageCertificates } from "../../src/pki/managed.js";
import { FakeApiServer } from "../support/api-server.js";
import { decoded } from "./replicas.js";

const validity = { now: Date.now(), days: 365 };
const options = { namespace: "chaos", onError: () => {} };
const servingPath = "/api/v1/namespaces/chaos/secrets/pillion-webhook-tls";
const controlPath = "/api/v1/namespaces/chaos/secrets/pillion-control-ca";

let api;
beforeEach(async () => (api = await FakeApiServer.start()));
afterEach(() => api.close());

const store = (path, data) =>
  api.put(path, { data: Object.fromEntries(Object.entries(data).map(([key, text]) => [key, btoa(text)])) });

async function open(manage) {
  const source = await manage(api.client(), options);
  source.stop();
  return source.current();
}

it.each(["1", "2"])("opens the serving Secret marked as format %s without changing it", async (format) => {
  const { key, cert, ca } = await issueServing(["pillion-webhook.chaos.svc"], validity);
  const old = (await issueAuthority("old", validity)).cert;
  const stored = store(servingPath, { format, "tls.key": key, "tls.crt": cert, "ca.crt": ca, "previous-ca.crt": old });
  const service = { namespace: "chaos", name: "pillion-webhook" };
  api.put(paths.mutatingWebhooks("pillion"), { webhooks: [{ clientConfig: { service } }] });
  expect(await open(manageCertificates)).toEqual({ key, cert });
  expect(decoded(api.get(paths.mutatingWebhooks("pillion")).webhooks[0].clientConfig.caBundle)).toBe(ca + old);
  expect(api.get(servingPath)).toEqual(stored);
});

it("opens a control Secret of several CAs without changing it", async () => {
  const [a, b] = [await issueAuthority("a", validity), await issueAuthority("b", validity)];
  const authorities = { "a.crt": a.cert, "a.key": a.key, "b.crt": b.cert, "b.key": b.key };
  const stored = store(controlPath, { format: "1", current: "b", ...authorities });
  expect(await open(manageControlCa)).toBe(b.cert);
  expect(api.get(controlPath)).toEqual(stored);
});

it("writes those same layouts", async () => {
  await Promise.all([open(manageCertificates), open(manageControlCa)]);
  const [serving, control] = [api.get(servingPath).data, api.get(controlPath).data];
  const id = decoded(control.current);
  expect(Object.keys(serving).sort()).toEqual(["ca.crt", "format", "previous-ca.crt", "tls.crt", "tls.key"]);
  expect(new Set(Object.keys(control))).toEqual(new Set(["format", "current", `${id}.crt`, `${id}.key`]));
  expect([serving.format, control.format].map(decoded)).toEqual(["1", "1"]);
});
