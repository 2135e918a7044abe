import { X509Certificate } from "node:crypto";
import type { Component } from "../../install/settings.js";
import type { AdmissionService } from "../../pki/ca-bundle.js";
import { certificatesIn, expiryOf, flawOfPair, isTrusted } from "../../pki/pem.js";
import { findSecret } from "../../pki/secret.js";
import { error, ok, warning, type Observation } from "../common/finding.js";
import type { Installation } from "../common/installation.js";
import { certManagerAnnotation } from "../common/reinstall.js";
import { callersOf, managedFixes, ownFixes } from "./certificate-fixes.js";

/** Judges the certificate in the Secret. The dry runs show whether the API server accepts the one that is served. */
export async function checkCertificate(
  install: Installation,
  component: Component,
  endpoint: AdmissionService,
): Promise<Observation[]> {
  const { client, namespace } = install;
  if (!(await install.deployment(component))) return [];
  const own = await install.ownSecret(component);
  const name = own ?? endpoint.secret;
  const title = `Secret ${namespace}/${name}`;
  const host = `${endpoint.service}.${namespace}.svc`;
  const callers = await callersOf(install, endpoint);
  const isIssued = callers.some(({ annotations }) => annotations?.[certManagerAnnotation]);
  const fixes = own === undefined ? managedFixes(install, component) : ownFixes(install, { name, host, isIssued });

  const secret = await findSecret(client, { namespace, name });
  if (!secret) return [error(`${title} is missing`, fixes.renew)];
  const { "tls.crt": cert = "", "tls.key": key = "", "ca.crt": ca = "" } = secret.data;
  const now = Date.now();
  const flaw = flawOfPair({ cert, key }) ?? flawOf(cert, host, now);
  if (flaw) return [error(`${title}: ${flaw}`, fixes.renew)];

  const found = callers
    .filter(({ bundle }) => !isChainTrusted(cert, bundle, now))
    .map((caller) => {
      const what = certificatesIn(caller.bundle).length > 0 ? `does not trust the certificate in ${title}` : "is empty";
      return error(`the caBundle of ${caller.object} ${what}`, fixes.trust(caller, isChainTrusted(cert, ca, now)));
    });
  const until = dayOf(expiryOf(cert));
  if (isOverdue(cert, now)) found.push(warning(`${title}: the certificate expires on ${until}`, fixes.renew));
  return found.length > 0 ? found : [ok(`${title} is good for ${host} until ${until}, and no caBundle lacks its CA`)];
}

const dayOf = (ms: number): string => new Date(ms).toISOString().slice(0, 10);

function flawOf(cert: string, host: string, now: number): string | undefined {
  const certificate = new X509Certificate(cert);
  if (expiryOf(cert) <= now) return `the certificate expired on ${dayOf(expiryOf(cert))}`;
  if (Date.parse(certificate.validFrom) > now) return `the certificate is not valid before ${certificate.validFrom}`;
  // As in Go, the subject's common name does not count.
  if (certificate.checkHost(host, { subject: "never" })) return undefined;
  return `the certificate is for ${certificate.subjectAltName ?? "no DNS name"}, not for ${host}`;
}

/** Pillion and cert-manager both renew with a third of its life left, so half of that is late. */
function isOverdue(cert: string, now: number): boolean {
  return expiryOf(cert) - now < (expiryOf(cert) - Date.parse(new X509Certificate(cert).validFrom)) / 6;
}

/** The leaf may be followed by the intermediates that lead to the bundle, or be in the bundle itself. */
function isChainTrusted(chain: string, bundle: string, now: number): boolean {
  const unexpired = (text: string): string[] =>
    certificatesIn(text)
      .map(String)
      .filter((pem) => expiryOf(pem) > now);
  const [roots, links] = [unexpired(bundle), unexpired(chain)];
  for (const [index, link] of links.entries()) {
    if (roots.includes(link) || isTrusted(link, roots.join(""))) return true;
    if (!isTrusted(link, links[index + 1] ?? "")) break;
  }
  return false;
}
