import { createPrivateKey, randomBytes, webcrypto } from "node:crypto";
import { isIP } from "node:net";
import type { CertificateExtension } from "selfsigned";
import type { KeyPair } from "./pem.js";

export interface ServingCertificate extends KeyPair {
  /** The certificate of the CA that signed it. */
  ca: string;
}

interface Validity {
  now: number;
  days: number;
}

const hourMs = 3_600_000;
/** A client whose clock is behind ours must accept a new certificate too. */
const backdatingMs = hourMs;

const leaf: CertificateExtension[] = [
  { name: "basicConstraints", cA: false, critical: true },
  { name: "keyUsage", digitalSignature: true, critical: true },
];

export function issueAuthority(name: string, validity: Validity): Promise<KeyPair> {
  // The suffix tells the CAs of one bundle apart.
  return issue(`${name} ${randomBytes(4).toString("hex")}`, validity, [
    { name: "basicConstraints", cA: true, pathLenConstraint: 0, critical: true },
    { name: "keyUsage", keyCertSign: true, cRLSign: true, critical: true },
  ]);
}

/** Each one has a CA of its own, whose key is thrown away: trusting that CA trusts this certificate and no other. */
export async function issueServing(hosts: string[], validity: Validity): Promise<ServingCertificate> {
  const authority = await issueAuthority("Pillion webhook CA", validity);
  const altNames = hosts.map((host) =>
    isIP(host) ? { type: 7 as const, ip: host } : { type: 2 as const, value: host },
  );
  const extensions: CertificateExtension[] = [
    ...leaf,
    { name: "extKeyUsage", serverAuth: true },
    { name: "subjectAltName", altNames },
  ];
  return { ...(await issue("Pillion webhook", validity, extensions, authority)), ca: authority.cert };
}

/** What an agent accepts as its controller, if `authority` is the CA that its pod names. */
export function issueClient(authority: KeyPair, validity: Validity): Promise<KeyPair> {
  return issue("Pillion controller", validity, [...leaf, { name: "extKeyUsage", clientAuth: true }], authority);
}

async function issue(
  name: string,
  { now, days }: Validity,
  extensions: CertificateExtension[],
  ca?: KeyPair,
): Promise<KeyPair> {
  // It costs 15 MB, and most processes never issue anything.
  const { generate } = await import("selfsigned");
  const { private: key, cert } = await generate([{ name: "commonName", value: name }], {
    keyType: "ec",
    curve: "P-256",
    algorithm: "sha256",
    notBeforeDate: new Date(now - backdatingMs),
    notAfterDate: new Date(now + days * 24 * hourMs),
    extensions,
    ca,
  });
  return { key, cert: await withKeyIdentifiers(cert, ca ?? { key, cert }) };
}

/**
 * Strict verifiers, such as Python's since 3.13, refuse a chain without key identifiers. selfsigned has no option for
 * them, so the certificate is signed once more with the library that selfsigned itself uses.
 */
async function withKeyIdentifiers(cert: string, signer: KeyPair): Promise<string> {
  const x509 = await import("@peculiar/x509");
  const { subject, issuer, notBefore, notAfter, publicKey, extensions } = new x509.X509Certificate(cert);
  const algorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
  const signerKey = createPrivateKey(signer.key).export({ type: "pkcs8", format: "der" });
  const signed = await x509.X509CertificateGenerator.create({
    subject,
    issuer,
    notBefore,
    notAfter,
    publicKey,
    signingAlgorithm: algorithm,
    signingKey: await webcrypto.subtle.importKey("pkcs8", signerKey, algorithm, false, ["sign"]),
    extensions: [
      ...extensions,
      await x509.SubjectKeyIdentifierExtension.create(publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(new x509.X509Certificate(signer.cert).publicKey),
    ],
  });
  return `${signed.toString("pem")}\n`;
}
