// What the API server demands of a container beyond its fields' types. A sidecar that broke one of these rules would
// get the whole pod rejected.
import type { Container, Handler, VolumeMount } from "../../api/kubernetes.js";
import { isDnsLabel } from "../../api/labels.js";
import { parseQuantity } from "../../api/quantity.js";
import { quoted } from "../../api/quoted.js";
import { handlersOf, probes, type ContainerPatch } from "../common/sidecar.js";
import { nameProblems, choiceProblems, relativePathProblems, repeats, type Problems } from "./common.js";
import { sourceProblems, variableProblems } from "./variables.js";

export function* containerProblems(container: Container, path: string, runsOnce: boolean): Problems {
  yield* nameProblems(container.name, `${path}.name`);
  if (!container.image) yield { path: `${path}.image`, message: "is missing", absent: true };
  else if (container.image !== container.image.trim()) yield { path: `${path}.image`, message: "has space around it" };
  if (!["Always", "OnFailure", "Never"].includes(container.restartPolicy ?? "Always")) {
    yield { path: `${path}.restartPolicy`, message: "must be one of Always, OnFailure, Never" };
  }
  yield* patchProblems(container, path);
  yield* resourceProblems(container, `${path}.resources`);
  yield* securityProblems(container, `${path}.securityContext`);
  for (const [at, handler] of handlersOf(container)) {
    if (runsOnce) {
      const message = `must be Always, since the init container has a ${at}`;
      yield { path: `${path}.restartPolicy`, message, absent: true };
    }
    yield* handlerProblems(handler, `${path}.${at}`);
  }
  for (const probe of probes.filter((name) => name !== "readinessProbe")) {
    if ((container[probe]?.successThreshold ?? 0) > 1)
      yield { path: `${path}.${probe}.successThreshold`, message: "must be 1" };
  }
}

/** The lists that a container has, and that a template can also add to other containers. */
export function* patchProblems(
  { env = [], envFrom = [], ports = [], volumeMounts = [] }: ContainerPatch,
  path: string,
): Problems {
  const at = (list: string, index: number): string => `${path}${path && "."}${list}[${index}]`;
  for (const [index, variable] of env.entries()) yield* variableProblems(variable, at("env", index));
  for (const [index, source] of envFrom.entries()) yield* sourceProblems(source, at("envFrom", index));
  for (const [index, mount] of volumeMounts.entries()) yield* mountProblems(mount, at("volumeMounts", index));
  for (const [index, { name, containerPort, hostPort }] of ports.entries()) {
    if (name) yield* portProblems(name, `${at("ports", index)}.name`);
    yield* portProblems(containerPort, `${at("ports", index)}.containerPort`);
    if (hostPort) yield* portProblems(hostPort, `${at("ports", index)}.hostPort`);
  }
  yield* repeats(volumeMounts.map(({ mountPath }, index) => [mountPath, `${at("volumeMounts", index)}.mountPath`]));
  yield* repeats(ports.map(({ name }, index) => [name, `${at("ports", index)}.name`]));
}

function* mountProblems(mount: VolumeMount, path: string): Problems {
  if (!mount.mountPath) yield { path: `${path}.mountPath`, message: "is empty" };
  if (mount.subPath && mount.subPathExpr)
    yield { path, message: "may have only one of subPath and subPathExpr", clash: true };
  for (const field of ["subPath", "subPathExpr"] as const) {
    yield* relativePathProblems(mount[field], `${path}.${field}`);
  }
}

function* portProblems(port: number | string, path: string): Problems {
  if (typeof port === "number") {
    if (port < 1 || port > 65535) yield { path, message: `must be from 1 to 65535, not ${port}` };
  } else if (!isDnsLabel(port) || port.length > 15 || port.includes("--") || !/[a-z]/.test(port)) {
    yield { path, message: `must be a name of at most 15 lower-case letters, digits and dashes, not ${quoted(port)}` };
  }
}

function* handlerProblems(handler: Handler, path: string): Problems {
  yield* choiceProblems(handler, ["exec", "httpGet", "tcpSocket", path.includes("lifecycle") ? "sleep" : "grpc"], path);
  if (handler.exec && !handler.exec.command?.length)
    yield { path: `${path}.exec`, message: "needs a command", absent: true };
  for (const kind of ["httpGet", "tcpSocket", "grpc"] as const) {
    if (handler[kind]) yield* portProblems(handler[kind].port, `${path}.${kind}.port`);
  }
  for (const [field, value] of Object.entries(handler)) {
    if (typeof value === "number" && value < 0) yield { path: `${path}.${field}`, message: "must not be negative" };
  }
}

function* resourceProblems({ resources: { requests = {}, limits = {} } = {} }: Container, path: string): Problems {
  const amount = (quantity: unknown): number => parseQuantity(String(quantity)) ?? NaN;
  for (const [name, quantity] of [...Object.entries(requests), ...Object.entries(limits)]) {
    if (!/^(cpu|memory|ephemeral-storage|hugepages-.+|.+\/.+)$/.test(name)) {
      yield { path, message: `names ${quoted(name)}, which is not cpu, memory or another resource` };
    }
    if (amount(quantity) < 0) yield { path, message: `has a negative amount of ${name}` };
  }
  for (const [name, request] of Object.entries(requests)) {
    if (amount(request) > amount(limits[name])) yield { path, message: `requests more ${name} than its limit` };
    if (/^hugepages-|\//.test(name) && amount(request) !== amount(limits[name])) {
      yield { path, message: `needs a limit on ${name} that equals its request`, absent: !(name in limits) };
    }
  }
}

function* securityProblems({ securityContext: context = {} }: Container, path: string): Problems {
  if (context.privileged && context.allowPrivilegeEscalation === false) {
    yield { path, message: "cannot be privileged with allowPrivilegeEscalation: false", clash: true };
  }
  for (const field of ["runAsUser", "runAsGroup"] as const) {
    const id = context[field] ?? 0;
    if (id < 0 || id >= 2 ** 31) yield { path: `${path}.${field}`, message: `must be from 0 to ${2 ** 31 - 1}` };
  }
  for (const field of ["seccompProfile", "appArmorProfile"] as const) {
    if (context[field] && (context[field].type === "Localhost") !== "localhostProfile" in context[field]) {
      yield {
        path: `${path}.${field}`,
        message: "needs localhostProfile with type Localhost, and with no other",
        clash: true,
      };
    }
  }
}
