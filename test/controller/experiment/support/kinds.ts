// One kind for each way in which a fault ends. They act through `tools.call`, which is the network.
import { Obstacle } from "../../../../src/api/obstacle.js";
import { duration } from "../../../../src/api/schema.js";
import { selectionSpec } from "../../../../src/selection/common/spec.js";

const common = { spec: selectionSpec({ duration: duration.optional() }), targets: () => "pod" };

function registryOf(cluster, { uid }) {
  const sidecar = cluster.sidecars.get(uid);
  if (!sidecar) throw new Obstacle("NoAgent", "the pod has no sidecar; add one");
  return sidecar.registry;
}

const outcomeOf = ({ status }) => (status ? { hits: status.hits, epoch: String(status.startTime) } : {});

const ruleOf = (peers) => peers?.pods.map(({ id }) => id) ?? "rule";

const leased = {
  kind: "Leased",
  ending: () => "lease",
  apply: ({ id, remainingMs, leaseMs, peers }, target, { call }) =>
    call("apply", target, async (cluster) => ({
      ...outcomeOf(await registryOf(cluster, target).apply(id, ruleOf(peers), { durationMs: remainingMs, leaseMs })),
      warnings: target.pod.warnings,
    })),
  recover: ({ id }, target, { call }) =>
    call("recover", target, async (cluster) =>
      cluster.sidecars.has(target.uid) ? outcomeOf(await registryOf(cluster, target).recover(id)) : {},
    ),
};

const peered = {
  ...leased,
  kind: "Peered",
  spec: selectionSpec({ target: selectionSpec({}) }),
  peers: ({ target }) => target,
};

const editMarks = (edit) => (cluster, target) => {
  const pod = cluster.pod(target.pod.metadata.name);
  if (pod?.metadata.uid !== target.uid) return {};
  const marks = edit(pod.marks);
  if (marks.length !== pod.marks.length) cluster.editPod(pod.metadata.name, (each) => (each.marks = marks));
  return {};
};

const edited = {
  kind: "Edited",
  ending: () => "restore",
  idsOn: (pod) => pod.marks,
  apply: ({ id }, target, { call }) =>
    call(
      "apply",
      target,
      editMarks((marks) => [...new Set([...marks, id])]),
    ),
  recover: ({ id }, target, { call }) =>
    call(
      "recover",
      target,
      editMarks((marks) => marks.filter((m) => m !== id)),
    ),
};

const oneShot = (kind, isRepeatable) => ({
  kind,
  ending: () => "once",
  isRepeatable: () => isRepeatable,
  apply({ id }, target, { call }) {
    const shoot = (cluster) => {
      registryOf(cluster, target);
      const hasRun = cluster.shots.some((shot) => shot.id === id && shot.uid === target.uid);
      if (!(isRepeatable && hasRun)) cluster.shots.push({ id, uid: target.uid });
      return {};
    };
    return call(isRepeatable ? "apply" : "shoot", target, shoot);
  },
});

export const kinds = [leased, peered, edited, oneShot("Once", false), oneShot("Repeatable", true)].map((kind) => ({
  ...common,
  ...kind,
}));
