// What one replica does next about the serving certificate. Pure: the state and the time are passed in.
//
// A change goes: store a new certificate and list the old CAs beside it; put all those CAs in every caBundle; let the
// API servers catch up; serve the new certificate; give the other replicas time to do so; drop the old CAs. Any replica
// can make any move, so none is a leader and any may die.
import { X509Certificate } from "node:crypto";
import type { StringMap } from "../api/kubernetes.js";
import type { ServingCertificate } from "./issue.js";
import { certificatesIn, expiryOf, flawOfPair, isDue, isTrusted } from "./pem.js";

interface Observed {
  /** The data of the Secret. */
  data: StringMap;
  /** The caBundle of each webhook that calls us. */
  bundles: string[];
  /** The name by which the API server calls us. */
  host: string;
}

/** What a replica remembers. Losing it only makes a change take longer. */
export interface ReplicaMemory {
  serving?: ServingCertificate & { since: number };
  /** A certificate that every bundle was seen to trust, and that is not served yet. */
  trusted?: { cert: string; since: number };
}

export interface RotationTiming {
  /** How long the API servers get to load a new caBundle. */
  settleMs: number;
  /** How long the other replicas get to move on, even if cut off from the API server for a while. */
  overlapMs: number;
}

type RotationMove =
  | { action: "issue"; previous: string }
  | { action: "publish"; bundle: string }
  | { action: "settle"; cert: string }
  | { action: "serve"; certificate: ServingCertificate }
  | { action: "retire" }
  | { action: "wait"; ms: number };

export const previousKey = "previous-ca.crt";
/** Each forced renewal within the overlap adds one. */
const mostPrevious = 8;

export function nextMove(observed: Observed, memory: ReplicaMemory, now: number, timing: RotationTiming): RotationMove {
  const { data, bundles } = observed;
  const { serving, trusted } = memory;
  const certificate = storedCertificate(observed);
  const previous = data[previousKey] ?? "";
  if (!certificate || isDue(certificate.cert, now)) {
    // The bundles tell what other replicas may be serving, also when the Secret is lost.
    const inUse = [serving?.ca ?? "", data["ca.crt"] ?? "", previous, ...bundles];
    return { action: "issue", previous: unexpired(inUse, now) };
  }
  const bundle = bundleOf([certificate.ca, previous]).join("");
  if (bundles.some((found) => found !== bundle)) return { action: "publish", bundle };
  if (serving?.cert === certificate.cert) {
    if (previous === "") return { action: "wait", ms: Infinity };
    return after(serving.since + timing.overlapMs - now, { action: "retire" });
  }
  // Waiting helps only while the old certificate still works.
  const canWait = serving && expiryOf(serving.cert) > now && isTrusted(serving.cert, bundle);
  if (!canWait) return { action: "serve", certificate };
  if (trusted?.cert !== certificate.cert) return { action: "settle", cert: certificate.cert };
  return after(trusted.since + timing.settleMs - now, { action: "serve", certificate });
}

export function dataOf({ key, cert, ca }: ServingCertificate, previous: string): StringMap {
  return { "tls.key": key, "tls.crt": cert, "ca.crt": ca, [previousKey]: previous };
}

function storedCertificate({ data, host }: Observed): ServingCertificate | undefined {
  const { "tls.key": key = "", "tls.crt": cert = "", "ca.crt": ca = "" } = data;
  const works = !flawOfPair({ key, cert }) && isTrusted(cert, ca) && new X509Certificate(cert).checkHost(host);
  return works ? { key, cert, ca } : undefined;
}

function after(ms: number, move: RotationMove): RotationMove {
  return ms > 0 ? { action: "wait", ms } : move;
}

function bundleOf(texts: string[]): string[] {
  return [...new Set(texts.flatMap(certificatesIn).map(String))];
}

function unexpired(texts: string[], now: number): string {
  return bundleOf(texts)
    .filter((ca) => expiryOf(ca) > now)
    .slice(0, mostPrevious)
    .join("");
}
