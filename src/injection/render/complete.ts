import { own } from "../../api/json.js";
import type { Container } from "../../api/kubernetes.js";
import { samePath } from "../common/mounts.js";
import { unset, type Sidecar } from "../common/sidecar.js";

/** The sidecar with its shared variables and mounts added to its own containers, whose own stay. */
export function completed(sidecar: Sidecar): Sidecar {
  const complete = (container: Container): Container => {
    const { env = [], volumeMounts = [] } = container;
    // What a template says of one container outranks what it says of all.
    const specific = unset(env, own(sidecar.containerPatches, container.name)?.env, ({ name }) => name);
    const variables = [...specific, ...unset([...env, ...specific], sidecar.env, ({ name }) => name)];
    const mounts = (sidecar.volumeMounts ?? []).filter(
      ({ name, mountPath }) =>
        !volumeMounts.some((mount) => mount.name === name || samePath(mount.mountPath, mountPath)),
    );
    return {
      ...container,
      ...(variables.length > 0 && { env: [...env, ...variables] }),
      ...(mounts.length > 0 && { volumeMounts: [...volumeMounts, ...mounts] }),
    };
  };
  return {
    ...sidecar,
    ...(sidecar.initContainers && { initContainers: sidecar.initContainers.map(complete) }),
    ...(sidecar.containers && { containers: sidecar.containers.map(complete) }),
  };
}
