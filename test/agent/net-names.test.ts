import { setTimeout as sleep } from "node:timers/promises";
import { ResolvingDriver } from "../../src/agent/families/net-names.js";
import { checkNetRule } from "../../src/api/net/check.js";
import { closing, MemoryDriver } from "../support/agent.js";
import { until } from "../support/until.js";

const ruleFor = (...peers) => checkNetRule({ outbound: { peers }, partition: true });

function withNames(names) {
  const driver = new MemoryDriver();
  const addressesOf = async (name) => names[name] ?? Promise.reject(new Error("ENOTFOUND"));
  const resolving = new ResolvingDriver(driver, { addressesOf, refreshMs: 1, timeoutMs: 20 });
  closing({ close: () => driver.rules.has("id") && resolving.recover("id") });
  return { driver, resolving, cidrs: () => driver.rules.get("id").outbound.peers.map(({ cidr }) => cidr) };
}

it("gives the driver a name's addresses in both families, with its port", async () => {
  const { driver, resolving } = withNames({ db: ["10.0.0.1", "fd00::1"] });
  await resolving.apply("id", ruleFor("db:5432", "10.9.0.0/16"));
  expect(driver.rules.get("id").outbound).toEqual({
    peers: [{ cidr: "10.9.0.0/16" }, { cidr: "10.0.0.1/32", port: 5432 }, { cidr: "fd00::1/128", port: 5432 }],
  });
});

it.each([
  { names: {}, says: "cannot find db (ENOTFOUND)" },
  { names: { db: new Promise(() => {}) }, says: "cannot find db (the name server did not answer)" },
])("refuses a rule, and keeps the one before, when the pod $says", async ({ names, says }) => {
  const { resolving, cidrs } = withNames(names);
  await resolving.apply("id", ruleFor("10.0.0.1"));
  await expect(resolving.apply("id", ruleFor("db"))).rejects.toThrow(says);
  expect(cidrs()).toEqual(["10.0.0.1/32"]);
});

it("adds the addresses that a name gains, and keeps them all when lookups fail", async () => {
  const names = { db: ["10.0.0.1"] };
  const { resolving, cidrs } = withNames(names);
  await resolving.apply("id", ruleFor("db"));
  names.db = ["10.0.0.2"];
  await until(() => expect(cidrs()).toEqual(["10.0.0.2/32", "10.0.0.1/32"]));

  delete names.db;
  await until(() => expect(resolving.counts("id").warnings).toEqual([expect.stringContaining("db could not")]));
  await resolving.apply("id", ruleFor("db", "10.0.0.3"));
  expect(cidrs()).toEqual(["10.0.0.3/32", "10.0.0.2/32", "10.0.0.1/32"]);
});

it("does not bring a fault back with an answer that comes after its end", async () => {
  const names = { db: ["10.0.0.1"] };
  const { driver, resolving } = withNames(names);
  await resolving.apply("id", ruleFor("db"));
  const answer = await new Promise((asked) => (names.db = { then: asked }));
  await resolving.recover("id");
  answer(["10.0.0.2"]);
  await sleep(0);
  expect(driver.rules.size).toBe(0);
});
