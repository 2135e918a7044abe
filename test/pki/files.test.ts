import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../src/api/errors.js";
import { watchCertificateFiles } from "../../src/pki/files.js";
import { issueServing } from "../../src/pki/issue.js";
import { scratch } from "../support/cli.js";
import { until } from "../support/until.js";

const issue = async (now = Date.now()) => {
  const { key, cert } = await issueServing(["localhost"], { now, days: 1 });
  return { key, cert };
};

let source, changes, errors;
afterEach(() => source?.stop());

async function follow(folder) {
  [changes, errors] = [[], []];
  const hooks = { onChange: (pair) => changes.push(pair), onError: (error) => errors.push(error.message) };
  source = await watchCertificateFiles(folder, hooks);
}

/** A folder as the kubelet mounts a Secret, and the way it updates one. */
function mounted(first) {
  const folder = scratch();
  let generation = 0;
  const swap = ({ key, cert }) => {
    const data = `..${++generation}`;
    mkdirSync(join(folder, data));
    writeFileSync(join(folder, data, "tls.key"), key);
    writeFileSync(join(folder, data, "tls.crt"), cert);
    symlinkSync(data, join(folder, "..next"));
    renameSync(join(folder, "..next"), join(folder, "..data"));
  };
  swap(first);
  for (const name of ["tls.key", "tls.crt"]) symlinkSync(`..data/${name}`, join(folder, name));
  return { folder, swap };
}

it("makes a certificate where there is none, and uses it again the next time", async () => {
  const folder = join(scratch(), "new/certs");
  await follow(folder);
  const first = source.current();
  source.stop();
  await follow(folder);
  expect(source.current()).toEqual(first);
  expect(readdirSync(folder)).toEqual(["ca.crt", "tls.crt", "tls.key"]);
});

it.each([
  { bad: "a key that does not match", spoil: (next, old) => ({ ...next, key: old.key }), says: /does not match/ },
  { bad: "an empty certificate", spoil: (next) => ({ ...next, cert: "" }), says: /not in PEM form/ },
  { bad: "a cut chain", spoil: (next) => ({ ...next, cert: next.cert + next.cert.slice(0, 200) }), says: /cannot use/ },
])("keeps the old pair through $bad, then takes the next swap", async ({ spoil, says }) => {
  const [old, next] = [await issue(), await issue()];
  const { folder, swap } = mounted(old);
  await follow(folder);
  swap(spoil(next, old));
  await until(() => expect(errors).toContainEqual(expect.stringMatching(says)));
  expect(source.current()).toEqual(old);
  swap(next);
  await until(() => expect(changes).toEqual([next]));
  expect(source.current()).toEqual(next);
});

it("reports a certificate that has expired", async () => {
  await follow(mounted(await issue(Date.parse("2020-01-01"))).folder);
  await until(() => expect(errors).toEqual([expect.stringContaining("tls.crt has expired")]));
});

it("refuses half a pair at the start, and leaves it alone", async () => {
  const folder = scratch({ "tls.key": "mine" });
  await expect(follow(folder)).rejects.toThrow(InputError);
  expect([readdirSync(folder), readFileSync(join(folder, "tls.key"), "utf8")]).toEqual([["tls.key"], "mine"]);
});
