import { X509Certificate } from "node:crypto";
import { paths } from "../../src/kube/paths.js";
import { manageControlCa } from "../../src/pki/control-ca.js";
import { FakeApiServer } from "../support/api-server.js";
import { until } from "../support/until.js";
import { day } from "./replicas.js";

const secret = paths.secrets("chaos", "pillion-control-ca");

let api, stopping, errors;
beforeEach(async () => ([api, stopping, errors] = [await FakeApiServer.start(), new AbortController(), []]));
afterEach(() => {
  stopping.abort();
  return api.close();
});

const start = (now = Date.now) =>
  manageControlCa(api.client(), { namespace: "chaos", now, onError: (e) => errors.push(e), signal: stopping.signal });

it("gives three replicas the public half of one long-lived CA", async () => {
  const [cert, ...others] = (await Promise.all([start(), start(), start()])).map((source) => source.current());
  expect([others, errors]).toEqual([[cert, cert], []]);
  const parsed = new X509Certificate(cert);
  expect([parsed.ca, parsed.toString()]).toEqual([true, cert]);
  expect(Date.parse(parsed.validTo)).toBeGreaterThan(Date.now() + 29 * 365 * day);
});

it.each([
  { harm: "deleted", spoil: () => api.delete(secret) },
  { harm: "corrupt", spoil: (data) => api.put(secret, { data: { ...data, [`${atob(data.current)}.key`]: "AAEC" } }) },
])("puts the same CA back when the Secret is $harm", async ({ spoil }) => {
  await start();
  const { data } = api.get(secret);
  spoil(data);
  await until(() => expect(api.get(secret)?.data).toEqual(data));
});

it.each([
  { when: "`current` is removed", renew: (data) => api.put(secret, { data: { ...data, current: undefined } }) },
  { when: "the old one is twenty years old", renew: () => start(() => Date.now() + 21 * 365 * day) },
])("adds a CA and keeps the old when $when", async ({ renew }) => {
  const source = await start();
  const [old, { data }] = [source.current(), api.get(secret)];
  await renew(data);
  await until(() => expect(source.current()).not.toBe(old));
  expect(api.get(secret).data).toMatchObject({ ...data, current: expect.not.stringContaining(data.current) });
  expect(Object.keys(api.get(secret).data)).toHaveLength(6);
});
