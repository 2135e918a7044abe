// Whether a review's time grows in step with the pod. Quadratic work would make the ratio 10, and linear work 1.
import { catalog, pod, review } from "../support/inputs.js";
import { inTurns, median, millisecondsOf } from "../support/measure.js";
import { call, checkInjected, startWebhook } from "../support/servers.js";

const rounds = 41;

export default async function* (scope) {
  const { url } = await startWebhook(scope, catalog());
  const sends = [1500, 15_000].map((variables) => {
    const body = Buffer.from(review(pod({ variables })));
    return () => millisecondsOf(() => call(scope, `${url}/inject-v1-pod`, body));
  });
  const [small, large] = (await inTurns(rounds, sends)).map(median);
  checkInjected(await call(scope, `${url}/metrics`), rounds * sends.length);
  const baseline = { name: "ten pods of 1,500", value: 10 * small };
  yield { name: "a pod of 15,000 variables", unit: "ms", value: large, baseline, atMost: 1.5 };
}
