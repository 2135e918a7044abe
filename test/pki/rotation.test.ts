import { issueServing } from "../../src/pki/issue.js";
import { dataOf, nextMove } from "../../src/pki/rotation.js";
import { day } from "./replicas.js";

const host = "pillion-webhook.chaos.svc";
const now = Date.parse("2030-01-01");
const timing = { settleMs: 10, overlapMs: 1000 };
const issue = (age, name = host) => issueServing([name], { now: now - age * day, days: 300 });
const [fresh, nearlyDue, due, expired, misnamed] = await Promise.all(
  [0, 199, 201, 301].map((age) => issue(age)).concat(issue(0, "other")),
);

const alone = (certificate) => ({ data: dataOf(certificate, ""), bundles: [certificate.ca] });
const changing = { data: dataOf(fresh, due.ca), bundles: [fresh.ca + due.ca] };
const serving = (certificate, ago = 0) => ({ serving: { ...certificate, since: now - ago } });
const settling = (ago) => ({ ...serving(due), trusted: { cert: fresh.cert, since: now - ago } });
const serveFresh = { action: "serve", certificate: fresh };

it.each([
  ["nothing exists", { data: {}, bundles: [""] }, {}, { action: "issue", previous: "" }],
  ["under two thirds have passed", alone(nearlyDue), serving(nearlyDue), { action: "wait", ms: Infinity }],
  ["two thirds have passed", alone(due), {}, { action: "issue", previous: due.ca }],
  ["all has expired", alone(expired), {}, { action: "issue", previous: "" }],
  ["the name is another's", alone(misnamed), {}, { action: "issue", previous: misnamed.ca }],
  ["the CA is not the signer", alone({ ...fresh, ca: due.ca }), {}, { action: "issue", previous: due.ca }],
  ["only a bundle knows the old CA", { data: {}, bundles: [due.ca] }, {}, { action: "issue", previous: due.ca }],
  ["only we know the old CA", { data: {}, bundles: [""] }, serving(due), { action: "issue", previous: due.ca }],
  [
    "one bundle lags",
    { ...changing, bundles: [fresh.ca + due.ca, due.ca] },
    {},
    { action: "publish", bundle: fresh.ca + due.ca },
  ],
  ["a new replica finds it trusted", changing, {}, serveFresh],
  ["a serving replica finds it trusted", changing, serving(due), { action: "settle", cert: fresh.cert }],
  ["the API servers may lag", changing, settling(4), { action: "wait", ms: 6 }],
  ["they have caught up", changing, settling(10), serveFresh],
  ["what we serve is no longer trusted", alone(fresh), serving(due), serveFresh],
  ["other replicas may lag", changing, serving(fresh, 400), { action: "wait", ms: 600 }],
  ["they have moved on", changing, serving(fresh, 1000), { action: "retire" }],
])("knows the next step when %s", (_, observed, memory, step) => {
  expect(nextMove({ ...observed, host }, memory, now, timing)).toEqual(step);
});
