import fc from "fast-check";
import { matchesWildcard } from "../../../src/agent/http/faults/match.js";
import { RuleSet, type Coverage } from "../../../src/agent/http/faults/rules.js";
import { checkHttpRule } from "../../../src/api/http/check.js";

function under(draft, coverage: Coverage = {}) {
  const rules = new RuleSet();
  rules.apply("f", checkHttpRule(draft));
  return { rules, connection: rules.forConnection(coverage) };
}

const request = (fields = {}) => ({ method: "GET", target: "/", headers: [], ...fields });
const host = (value: string) => ({ headers: [["Host", value]] });
const probe = { headers: [["User-Agent", "kube-probe/1.33"]] };

it.each([
  [{ path: "/api/*" }, { target: "/api/a/b?c" }, true],
  [{ path: "/api" }, { target: "/api/" }, false],
  [{ path: "/api" }, { target: "/api?x=/y" }, true],
  [{ path: "/api" }, { target: "http://a/api" }, true],
  [{ path: "/v?" }, { target: "/v1" }, true],
  [{ method: "POST" }, { method: "post" }, false],
  [
    { requestHeaders: [["x-a", "2"]] },
    {
      headers: [
        ["X-A", "1"],
        ["X-a", "2"],
      ],
    },
    true,
  ],
  [
    {
      requestHeaders: [
        ["x-a", "1"],
        ["x-b", "1"],
      ],
    },
    { headers: [["X-A", "1"]] },
    false,
  ],
  [{}, probe, false],
  [{ includeProbes: true }, probe, true],
  [{ host: "a.example" }, host("A.example.:8080"), true],
  [{ host: "a.example" }, host("b.example"), false],
  [{ host: "a.example" }, {}, false],
  [{ host: "fd00::1" }, host("[fd00::1]:80"), true],
  [{ host: "10.0.0.1" }, host("a.example"), true],
])("a rule for %j and a request with %j match: %s", (filter, fields, matches) => {
  const { connection } = under({ target: "Request", abort: true, ...filter }, { address: "10.0.0.1" });
  expect(connection.onRequest(request(fields))).toHaveLength(matches ? 1 : 0);
});

it.each([
  [{ code: 200 }, true],
  [{ code: 404 }, false],
  [{ responseHeaders: [["x-a", "1"]] }, true],
  [{ responseHeaders: [["x-a", "2"]] }, false],
  [{ path: "/other" }, false],
])("a rule for %j matches a response: %s", (filter, matches) => {
  const { connection } = under({ target: "Response", abort: true, ...filter });
  expect(connection.onRequest(request())).toEqual([]);
  expect(connection.onResponse(request(), { status: 200, headers: [["X-A", "1"]] })).toHaveLength(matches ? 1 : 0);
});

it("keeps a rule off connections that it does not cover", () => {
  const { rules, connection } = under(
    { target: "Request", abort: true, port: 80 },
    { applies: ({ port }) => port === 81 },
  );
  expect(connection.onRequest(request())).toEqual([]);
  connection.markUnreadable("tls");
  expect(rules.counts("f")).toEqual({ matched: 0, hits: 0, unreadable: 0, warnings: [] });
});

describe("draws", () => {
  function drawn(fields) {
    const { connection } = under({
      target: "Response",
      delay: { minMs: 10, maxMs: 20 },
      replace: { codes: [500, 502, 503] },
      ...fields,
    });
    const hits = Array.from({ length: 2000 }, () => connection.onResponse(request(), { status: 200, headers: [] })[0]);
    return hits.map((hit) => hit && { delayMs: hit.delayMs, status: hit.status });
  }

  it("pick the percentage, each status, and delays across the range", () => {
    const hits = drawn({ percent: 30, seed: 1 }).filter((hit) => hit !== undefined);
    expect(Math.abs(hits.length - 600)).toBeLessThan(60);
    expect(new Set(hits.map(({ status }) => status))).toEqual(new Set([500, 502, 503]));
    const delays = hits.map(({ delayMs }) => delayMs);
    expect([Math.floor(Math.min(...delays)), Math.ceil(Math.max(...delays))]).toEqual([10, 20]);
  });

  it("repeat with a seed, and only then", () => {
    expect(drawn({ percent: 50, seed: 7 })).toEqual(drawn({ percent: 50, seed: 7 }));
    expect(drawn({ percent: 50 })).not.toEqual(drawn({ percent: 50 }));
  });
});

it("reads wildcards as a regular expression would", () => {
  const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  const property = fc.property(textOf("a", "/", "*", "?"), textOf("a", "b", "/", "*"), (pattern, text) => {
    const expression = new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`);
    expect(matchesWildcard(pattern, text)).toBe(expression.test(text));
  });
  fc.assert(property, { numRuns: 3000 });
});
