import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { status } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { protoPath as healthProto, service as healthService } from "grpc-health-check";
import descriptor from "protobufjs/ext/descriptor/index.js";
import { loadDescriptors } from "../../src/rpc/descriptors.js";
import { injureProto, injureService } from "../../src/rpc/services.js";
import { startAgent } from "../support/agent.js";
import { root } from "../support/cli.js";
import { rawClient } from "../support/grpc.js";
import { describeIf } from "../support/needs.js";
import { until } from "../support/until.js";
import { describeMounted, mounted } from "./fs/mounting.js";

async function watchHealth(address) {
  const seen = [];
  const stream = rawClient(healthService, address).stub.Watch({});
  stream.on("data", ({ status }) => seen.push(status)).on("error", () => seen.push("hung up"));
  await once(stream, "data");
  return seen;
}

it.each(["", "pillion.v1.Agent", "injure.Injure"])("reports the health of %j", async (service) => {
  const { address, drain } = await startAgent();
  const { call } = rawClient(healthService, address);
  expect(await call("Check", { service })).toEqual({ status: "SERVING" });
  await expect(call("Check", { service: `${service}x` })).rejects.toMatchObject({ code: status.NOT_FOUND });
  await drain();
  expect(await call("Check", { service })).toEqual({ status: "NOT_SERVING" });
  await expect(rawClient(injureService, address).call("Injected")).rejects.toMatchObject({ code: status.UNAVAILABLE });
});

describeMounted("on a real mount", () => {
  it.each([
    ["is told to stop", ({ child }) => child.kill("SIGTERM")],
    ["loses its mount", ({ mountpoint }) => spawnSync("umount", [mountpoint])],
  ])("tells a watcher when it %s", async (_, end) => {
    const chaosfs = await mounted();
    const seen = await watchHealth(/listens on (\S+)/.exec(chaosfs.log())[1]);
    end(chaosfs);
    await until(() => expect(seen).toEqual(["SERVING", "NOT_SERVING", "hung up"]));
  });

  it("warns of -insecure", async () => {
    const { log } = await mounted({ flags: ["-insecure", "-addr=127.0.0.2:0"] });
    expect(log()).toMatch(/warning: with -insecure, anyone who reaches 127\.0\.0\.2:/);
  });
});

it.each(["v1", "v1alpha"])("lists and describes its services by reflection %s", async (version) => {
  const proto = join(root, `node_modules/@grpc/reflection/build/proto/grpc/reflection/${version}/reflection.proto`);
  const service = loadSync(proto)[`grpc.reflection.${version}.ServerReflection`];
  const stream = rawClient(service, (await startAgent()).address).stub.ServerReflectionInfo();
  stream.write({ listServices: "*" });
  stream.end({ fileContainingSymbol: "pillion.v1.Agent" });
  const [list, file] = await stream.toArray();
  const names = list.listServicesResponse.service.map(({ name }) => name);
  expect(names.sort()).toEqual(["grpc.health.v1.Health", "injure.Injure", "pillion.v1.Agent"]);
  expect(String(file.fileDescriptorResponse.fileDescriptorProto[0])).toContain("required_features");
});

it("gives descriptors that Go clients accept", () => {
  const [{ fileDescriptorProtos }] = Object.values(loadDescriptors([injureProto, healthProto]));
  const [injure, health] = ["injure.proto", "grpc_health_v1.proto"].map((name) =>
    fileDescriptorProtos
      .map((bytes) => descriptor.FileDescriptorProto.decode(bytes))
      .find((file) => file.name === name),
  );
  expect(injure.dependency).toEqual(["google_protobuf.proto"]);
  expect(health.messageType.find(({ name }) => name === "HealthListResponse")).toMatchObject({
    field: [{ typeName: "StatusesEntry" }],
    nestedType: [{ name: "StatusesEntry" }],
  });
});

describeIf(process.platform === "linux", "Linux")("an address other than 127.0.0.1", () => {
  it.each([
    { insecure: true, open: "127.0.0.2", shut: "127.0.0.1" },
    { insecure: false, open: "127.0.0.1", shut: "127.0.0.2" },
  ])("with insecure $insecure, answers on $open alone", async ({ insecure, open, shut }) => {
    const { port } = await startAgent({ address: "127.0.0.2:0", insecure });
    const ask = (host) => rawClient(injureService, `${host}:${port}`).call("Injected");
    expect(await ask(open)).toEqual({ injected: false });
    await expect(ask(shut)).rejects.toMatchObject({ code: status.UNAVAILABLE });
  });
});
