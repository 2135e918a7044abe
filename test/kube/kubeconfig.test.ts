import { delimiter, join } from "node:path";
import { InputError } from "../../src/api/errors.js";
import { findAccess } from "../../src/kube/kubeconfig.js";
import { scratch } from "../support/cli.js";

const config = (name: string, server = `https://${name}.invalid`) => `
current-context: ${name}
contexts: [{name: ${name}, context: {cluster: shared, user: me, namespace: ${name}-ns}}]
clusters: [{name: shared, cluster: {server: "${server}", certificate-authority: pki/ca.crt}}]
users: [{name: me, user: {token: ${name}-token}}]
`;

it("reads ~/.kube/config, with paths relative to it", () => {
  const HOME = scratch({ ".kube/config": config("home") });
  expect(findAccess({}, { HOME })).toMatchObject({
    cluster: { server: "https://home.invalid", caFile: join(HOME, ".kube/pki/ca.crt") },
    namespace: "home-ns",
  });
});

it.each([
  { when: "the first file wins", choice: () => ({}), server: "https://a.invalid", namespace: "a-ns" },
  {
    when: "--context reaches into any",
    choice: () => ({ context: "b" }),
    server: "https://a.invalid",
    namespace: "b-ns",
  },
  {
    when: "--kubeconfig stands alone",
    choice: (b) => ({ kubeconfig: b }),
    server: "https://b.invalid",
    namespace: "b-ns",
  },
])("merges KUBECONFIG as kubectl does: $when", ({ choice, server, namespace }) => {
  const folder = scratch({ empty: "", a: config("a"), b: config("b") });
  const KUBECONFIG = ["missing", "empty", "a", "b"].map((name) => join(folder, name)).join(delimiter);
  expect(findAccess(choice(join(folder, "b")), { KUBECONFIG })).toMatchObject({ cluster: { server }, namespace });
});

it.each([
  { when: "there is none", text: undefined, says: /no kubeconfig at .*\.kube\/config; name one with --kubeconfig/ },
  { when: "it is empty", text: "", says: /no current context/ },
  { when: "it is not YAML", text: "a: [", says: /cannot read kubeconfig/ },
  { when: "it is a list", text: "- a", says: /not a YAML mapping/ },
  { when: "the context is unknown", text: config("a"), context: "b", says: /no context "b"; it has a/ },
  { when: "the server is no URL", text: config("a", "host:6443"), says: /"host:6443" is not a URL/ },
])("says so, and never guesses a server, when $when", ({ text, context, says }) => {
  const find = () => findAccess({ context }, { HOME: scratch(text === undefined ? {} : { ".kube/config": text }) });
  expect(find).toThrow(InputError);
  expect(find).toThrow(says);
});

it("keeps a broken kubeconfig's secrets out of the message", () => {
  const HOME = scratch({ ".kube/config": "users: [{user: {token: hunter2" });
  expect(() => findAccess({}, { HOME })).toThrow(/^(?!.*hunter2)cannot read/s);
});

it.each([
  ["./bin/login", (HOME) => join(HOME, ".kube/bin/login")],
  ["/bin/login", () => "/bin/login"],
  ["login", () => "login"],
])("finds the plug-in %s where kubectl does", (command, expected) => {
  const HOME = scratch({ ".kube/config": config("a").replace("token: a-token", `exec: {command: ${command}}`) });
  expect(findAccess({}, { HOME }).user.exec.command).toBe(expected(HOME));
});
