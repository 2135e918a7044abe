// Whether a Service can be hijacked, where its mock must listen, and what else changes for its clients.
import type { Service, ServicePort } from "../../api/kubernetes.js";
import { Obstacle } from "../../api/obstacle.js";
import type { HijackSpec } from "./spec.js";

/** As a container declares it. */
export interface MockPort {
  name?: string;
  containerPort: number;
}

export function mockPortOf({ serviceTargetPort }: HijackSpec, { spec = {} }: Service): MockPort {
  if (spec.type === "ExternalName") {
    throw unsuitable("is an ExternalName, which only DNS knows; use an HTTPChaos on its callers");
  }
  if (Object.keys(spec.selector ?? {}).length === 0) {
    throw unsuitable("has no selector to swap, since its endpoints are set by hand; use an HTTPChaos on its callers");
  }
  const chosen = choose(spec.ports ?? [], serviceTargetPort);
  if (!isTcp(chosen)) throw unsuitable(`carries ${chosen.protocol ?? ""} on port ${chosen.port}; name a TCP port`);
  const target = targetPortOf(chosen);
  // A name may stand for any number. The Service's own is the one that a headless Service's clients are likely to dial.
  return typeof target === "string" ? { name: target, containerPort: chosen.port } : { containerPort: target };
}

export function sideEffectsOf({ spec = {} }: Service, { name, containerPort }: MockPort): string[] {
  const others = (spec.ports ?? []).filter(
    (port) => !isTcp(port) || ![name, containerPort].includes(targetPortOf(port)),
  );
  return [
    others.length > 0 && `nothing answers on the Service's other ports while it is hijacked: ${listed(others)}`,
    spec.clusterIP === "None" && "the Service is headless, so a client is hit only once it looks the name up again",
    [spec.internalTrafficPolicy, spec.externalTrafficPolicy].includes("Local") &&
      "the Service has a traffic policy of Local, so such traffic is dropped on every node but the mock's",
  ].filter((warning) => warning !== false);
}

function choose(ports: ServicePort[], wanted: number | string | undefined): ServicePort {
  const [first, second] = ports;
  if (!first) throw unsuitable("has no port; give it one");
  if (wanted === undefined && !second) return first;
  const isWanted = (key: number | string | undefined): boolean => key !== undefined && String(key) === String(wanted);
  const matches = [
    ...ports.filter((port) => isWanted(targetPortOf(port))),
    ...ports.filter(({ name, port }) => isWanted(name) || isWanted(port)),
  ];
  const chosen = matches.find(isTcp) ?? matches[0];
  if (chosen) return chosen;
  const flaw = wanted === undefined ? "has several ports" : `has no port ${wanted}`;
  throw unsuitable(`${flaw}; set serviceTargetPort to one of ${listed(ports)}`);
}

function targetPortOf({ port, targetPort = port }: ServicePort): number | string {
  return targetPort;
}

function isTcp({ protocol = "TCP" }: ServicePort): boolean {
  return protocol === "TCP";
}

function listed(ports: ServicePort[]): string {
  return ports.map(({ name, port }) => (name ? `${name} (${port})` : port)).join(", ");
}

function unsuitable(flaw: string): Obstacle {
  return new Obstacle("UnsuitableService", `the Service ${flaw}`);
}
