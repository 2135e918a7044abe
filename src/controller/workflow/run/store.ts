import type { KubeObject } from "../../../api/kubernetes.js";
import { workflowLabel } from "../../../api/names.js";
import { Cache } from "../../../kube/cache.js";
import { paths } from "../../../kube/paths.js";
import type { LoopTools } from "../../common/loop.js";
import { trimBookkeeping } from "../../common/trim.js";
import type { Store } from "./ports.js";

type OnChange = (now: KubeObject | undefined, before: KubeObject | undefined) => void;

/** Our own kinds and the pods of Tasks, behind one set of writes. */
export function openStore(
  { objects, kube, report }: LoopTools,
  onPod: OnChange,
): { store: Store; pods: Cache<KubeObject> } {
  const pods = new Cache<KubeObject>(kube, {
    path: paths.pods(),
    labelSelector: workflowLabel.uid,
    trim: (pod) => ({ ...trimBookkeeping(pod), kind: "Pod" }),
    onChange: (_, now, before) => onPod(now, before),
    onError: (error) => report.failed("watch", error),
  });
  const write = async <T>(call: () => Promise<KubeObject>): Promise<T> => (await pods.write(call, onPod)) as T;
  const pathOf = ({ metadata }: KubeObject): string => paths.pods(metadata?.namespace, metadata?.name);
  const patchPod = (pod: KubeObject, finalizers: string[]): Promise<KubeObject> =>
    kube.patch(pathOf(pod), { metadata: { resourceVersion: pod.metadata?.resourceVersion, finalizers } });
  const deletePod = (pod: KubeObject): Promise<KubeObject> =>
    kube.delete(pathOf(pod), { body: { preconditions: { uid: pod.metadata?.uid } } }).then(() => kube.get(pathOf(pod)));

  const store: Store = {
    create: (object) =>
      object.kind === "Pod"
        ? write(() => kube.create(paths.pods(object.metadata?.namespace), object))
        : objects.create(object),
    setFinalizers: (object, finalizers) =>
      object.kind === "Pod" ? write(() => patchPod(object, finalizers)) : objects.setFinalizers(object, finalizers),
    // It is read back, or the next pass would delete it again.
    delete: (pod) => write(() => deletePod(pod)),
    annotate: (object, annotations) => objects.annotate(object, annotations),
    setStatus: (object, status) => objects.setStatus(object, status),
  };
  return { store, pods };
}
