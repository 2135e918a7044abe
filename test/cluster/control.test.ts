// Who may call an agent on its pod's address, before and after the control CA is renewed.
import { status } from "@grpc/grpc-js";
import { defaults, installed } from "../../src/api/names.js";
import { containersOf, controlCaOf } from "../../src/api/pod/records.js";
import { joinAddress } from "../../src/rpc/address.js";
import { decoded } from "../pki/replicas.js";
import { callAs, clientOf, newAuthority } from "../support/control.js";
import { failWrites, useExperiments, writer } from "./support/experiments.js";
import { usePillion } from "./support/install.js";
import { pillion } from "./support/kubectl.js";
import { describeOnNode, eventually } from "./support/node.js";
import { pod } from "./support/objects.js";

const install = usePillion("--controller", "--replicas=1");
const { shop, write, waitFor, removeAll } = useExperiments(install);

const caOf = (pod) => containersOf(pod).map(controlCaOf).find(Boolean);

async function currentAuthority() {
  const { data } = await install.namespace.get(`secret/${installed.controlSecret}`);
  const id = decoded(data.current);
  return { id, cert: decoded(data[`${id}.crt`]).trim(), key: decoded(data[`${id}.key`]) };
}

let old, first;
beforeAll(async () => {
  await shop.apply(pod("old", "chaosfs", writer));
  [old, first] = await Promise.all([shop.readyPod("app=old"), currentAuthority()]);
});
afterEach(removeAll);

describeOnNode("on the pod's address", () => {
  const call = (client, name, request) =>
    callAs(client, joinAddress(old.status.podIP, defaults.agentPort), name, { podUid: old.metadata.uid, ...request });
  const failing = { id: "direct", fault: { io: { errno: "EIO", methods: ["write"] } } };

  it("takes the control CA's certificate with the pod's UID", async () => {
    const client = await clientOf(first);
    await call(client, "Apply", failing);
    expect(await write("old")).toContain("Input/output error");
    await call(client, "Recover", { id: failing.id });
    expect(await write("old")).toBe("ok");
  });

  it.each([
    { what: "plain gRPC", client: () => "plain" },
    { what: "no certificate", client: () => ({}) },
    { what: "another CA's certificate", client: async () => clientOf(await newAuthority()) },
    { what: "a wrong UID", client: () => clientOf(first), more: { podUid: "other" }, code: status.FAILED_PRECONDITION },
  ])("refuses $what", async ({ client, more, code = status.UNAVAILABLE }) => {
    await expect(call(await client(), "Apply", { ...failing, ...more })).rejects.toMatchObject({ code });
    expect(await write("old")).toBe("ok");
  });
});

it("renews the control CA, and drives the pods from before and after with one experiment", async () => {
  const renewal = await pillion(["certs", "--renew-control-ca", "-n", install.namespace.name]);
  const second = await currentAuthority();
  expect(renewal).toMatchObject({ status: 0, stdout: `${second.id}\n` });
  expect(second.cert).not.toBe(first.cert);
  await eventually(async () => expect(caOf((await shop.admit("chaosfs", writer)).pod)).toBe(second.cert));
  await shop.apply(pod("new", "chaosfs", writer));
  expect([old, await shop.readyPod("app=new")].map(caOf)).toEqual([first.cert, second.cert]);

  const writes = () => Promise.all(["old", "new"].map(write));
  await shop.apply(failWrites("both", "", { selector: { pods: { [shop.name]: ["old", "new"] } } }));
  await waitFor("iochaos/both", "jsonpath={.status.injected}=2");
  expect(await writes()).toEqual(Array(2).fill(expect.stringContaining("Input/output error")));
  await shop.kubectl("delete", "iochaos/both");
  expect(await writes()).toEqual(["ok", "ok"]);
});
