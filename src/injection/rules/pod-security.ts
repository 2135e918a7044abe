// The Pod Security Standards, for the parts of a pod that a template can add.
import { own } from "../../api/json.js";
import type { Container, Namespace, PodSpec, Volume } from "../../api/kubernetes.js";
import { containersAt, handlersOf, type Sidecar } from "../common/sidecar.js";

interface Violation {
  path: string;
  /** Such as `container chaosfs`. */
  subject: string;
  message: string;
  /** The strictest level that allows it. */
  needs: "privileged" | "baseline";
}

export const enforceLabel = "pod-security.kubernetes.io/enforce";

const defaultCapabilities = [
  ...["AUDIT_WRITE", "CHOWN", "DAC_OVERRIDE", "FOWNER", "FSETID", "KILL", "MKNOD", "NET_BIND_SERVICE"],
  ...["SETFCAP", "SETGID", "SETPCAP", "SETUID", "SYS_CHROOT"],
];
const containerSeLinuxTypes = ["", "container_t", "container_init_t", "container_kvm_t", "container_engine_t"];
const restrictedVolumeKeys = [
  ...["name", "configMap", "csi", "downwardAPI", "emptyDir", "ephemeral", "image", "persistentVolumeClaim"],
  ...["projected", "secret"],
];

/** The worst thing in the sidecar that the namespace's enforced level would reject. */
export function rejectedIn(namespace: Namespace, sidecar: Sidecar, spec: PodSpec): Violation | undefined {
  const level = own(namespace.metadata?.labels, enforceLabel);
  if (level === undefined || level === "privileged") return undefined;
  const worst = worstViolation(sidecar, spec);
  return worst?.needs === level ? undefined : worst;
}

/** What decides the level that the sidecar needs. Undefined if it suits the strictest. */
export function worstViolation(sidecar: Sidecar, spec: PodSpec = {}): Violation | undefined {
  const found = violations(sidecar, spec);
  return found.find(({ needs }) => needs === "privileged") ?? found[0];
}

function violations(sidecar: Sidecar, spec: PodSpec): Violation[] {
  const all = (path: string, subject: string, needs: Violation["needs"], facts: Facts): Violation[] =>
    Object.entries(facts).flatMap(([message, holds]) => (holds ? [{ path, subject, message, needs }] : []));
  return [
    ...containersAt(sidecar).flatMap(({ container, path }) => [
      ...all(path, `container ${container.name}`, "privileged", beyondBaseline(container)),
      ...all(path, `container ${container.name}`, "baseline", beyondRestricted(container, spec)),
    ]),
    ...Object.entries(sidecar.containerPatches ?? {}).flatMap(([name, { ports }]) =>
      all(`containerPatches.${name}`, `container ${name}`, "privileged", beyondBaseline({ name, ports })),
    ),
    ...(sidecar.volumes ?? []).flatMap((volume, index) =>
      all(`volumes[${index}]`, `volume ${volume.name}`, volume.hostPath ? "privileged" : "baseline", kindsOf(volume)),
    ),
  ];
}

/** Statements, and whether each is true. */
type Facts = Record<string, boolean | undefined>;

function beyondBaseline(container: Container): Facts {
  const context = container.securityContext ?? {};
  const added = (context.capabilities?.add ?? []).filter((name) => !defaultCapabilities.includes(name));
  const { type = "", user, role } = context.seLinuxOptions ?? {};
  return {
    "is privileged": context.privileged,
    "is a host process": context.windowsOptions?.hostProcess,
    [`adds the capability ${added.join(", ")}`]: added.length > 0,
    "uses a hostPort": container.ports?.some(({ hostPort }) => hostPort),
    "has no seccomp or AppArmor confinement": [context.seccompProfile, context.appArmorProfile].some(
      (profile) => profile?.type === "Unconfined",
    ),
    "sets seLinuxOptions": !containerSeLinuxTypes.includes(type) || Boolean(user) || Boolean(role),
    "unmasks /proc": context.procMount === "Unmasked",
    "names a host in a probe or hook": handlersOf(container).some(([, h]) => (h.httpGet ?? h.tcpSocket)?.host),
  };
}

function beyondRestricted({ securityContext: context = {} }: Container, spec: PodSpec): Facts {
  const { add = [], drop = [] } = context.capabilities ?? {};
  const rootIsReal = spec.hostUsers !== false;
  return {
    "does not set allowPrivilegeEscalation: false": context.allowPrivilegeEscalation !== false,
    "does not drop ALL capabilities": !drop.includes("ALL"),
    "adds a capability other than NET_BIND_SERVICE": add.some((name) => name !== "NET_BIND_SERVICE"),
    "does not set runAsNonRoot: true": rootIsReal && !(context.runAsNonRoot ?? spec.securityContext?.runAsNonRoot),
    "sets runAsUser: 0": rootIsReal && context.runAsUser === 0,
    "sets no seccompProfile": !(context.seccompProfile ?? spec.securityContext?.seccompProfile),
  };
}

function kindsOf(volume: Volume): Facts {
  return Object.fromEntries(
    Object.keys(volume).map((key) => [`is of kind ${key}`, !restrictedVolumeKeys.includes(key)]),
  );
}
