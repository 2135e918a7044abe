import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../support/cli.js";
import { untilTrue } from "../support/until.js";
import { folderOf, pod, serveFiles, sidecar } from "../support/webhook.js";

const write = (file, object) => writeFileSync(file, JSON.stringify(object));
// Of the same length as the first, so that the size gives nothing away.
const edited = sidecar("logger", "later");

describe.each([
  { given: "a folder", pathOf: (folder) => folder },
  { given: "a file", pathOf: (folder) => join(folder, "logger.yaml") },
])("given $given", ({ pathOf }) => {
  it.concurrent.each([
    { change: "an edit in place", make: (file) => write(file, edited), image: "later" },
    {
      change: "a rename over the file",
      make: (file) => {
        write(`${file}.tmp`, edited);
        renameSync(`${file}.tmp`, file);
      },
      image: "later",
    },
    { change: "a deletion", make: (file) => rmSync(file), image: undefined },
  ])("sees $change, and the change after it", async ({ make, image }) => {
    const folder = folderOf(sidecar("logger"));
    const webhook = await serveFiles([pathOf(folder)]);
    expect(await webhook.imageFor("logger")).toBe("first");
    make(join(folder, "logger.yaml"));
    await untilTrue(async () => (await webhook.imageFor("logger")) === image);
    write(join(folder, "logger.yaml"), sidecar("logger", "third"));
    await untilTrue(async () => (await webhook.imageFor("logger")) === "third");
  });
});

it("sees a new file in a new folder", async () => {
  const folder = scratch();
  const webhook = await serveFiles([folder]);
  mkdirSync(join(folder, "team"));
  write(join(folder, "team/logger.yml"), sidecar("logger"));
  expect(await untilTrue(() => webhook.imageFor("logger"))).toBe("first");
});

it("sees a symlink swap, as the kubelet makes in a ConfigMap volume", async () => {
  const volume = scratch();
  symlinkSync(folderOf(sidecar("logger")), join(volume, "..data"));
  symlinkSync("..data/logger.yaml", join(volume, "logger.yaml"));
  const webhook = await serveFiles([volume]);
  expect(await webhook.imageFor("logger")).toBe("first");
  symlinkSync(folderOf(edited), join(volume, "..new"));
  renameSync(join(volume, "..new"), join(volume, "..data"));
  await untilTrue(async () => (await webhook.imageFor("logger")) === "later");
});

it("reports a broken file with its line while the others serve", async () => {
  const folder = folderOf(sidecar("logger"), sidecar("other"));
  const webhook = await serveFiles([folder]);
  writeFileSync(join(folder, "other.yaml"), "kind: ConfigMap\ndata: a: b\n");
  await untilTrue(() => webhook.logs.some(({ msg }) => msg.includes("other.yaml:2")));
  expect([await webhook.imageFor("logger"), await webhook.imageFor("other")]).toEqual(["first", undefined]);
  expect(await webhook.metric('errors_total{part="catalog"}')).toBe(1);
});

it("reports a link to nowhere, and serves on", async () => {
  const folder = folderOf(sidecar("logger"));
  const webhook = await serveFiles([folder]);
  symlinkSync("nowhere", join(folder, "dangling.yaml"));
  await untilTrue(() => webhook.logs.some(({ msg }) => msg.includes("dangling.yaml")));
  expect(await webhook.imageFor("logger")).toBe("first");
});

it("goes by a Namespace in the files", async () => {
  const webhook = await serveFiles([folderOf(sidecar("logger"), { kind: "Namespace", metadata: { name: "plain" } })]);
  expect((await webhook.admit(pod("logger"), { namespace: "plain" })).patch).toBeUndefined();
  expect((await webhook.admit(pod("logger"), { namespace: "other" })).patch).toBeDefined();
});
