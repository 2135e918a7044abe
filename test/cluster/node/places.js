// Where the node keeps things. All of it is outside the checkout, so that every clone shares one build.
import { createHash } from "node:crypto";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const harness = fileURLToPath(new URL(".", import.meta.url));
export const checkout = resolve(harness, "../../..");

/** What is slow to make, and outlives the node: programs and image layers. */
export const cache = resolve(process.env.PILLION_TEST_CACHE ?? join(homedir(), ".cache/pillion-test"));

/** A second name gives a second node, which shares only the cache with the first. */
export const nodeName = `pillion-test-${process.env.PILLION_TEST_NODE ?? "node"}`;

/** What one run of the node writes. `down` removes it. */
export const state = join(cache, nodeName);
export const kubeconfig = join(state, "kubeconfig");
export const logs = join(state, "logs");

/** A short name for some content, so that changed content is made anew and unchanged content never is. */
export function keyOf(...parts) {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part).update("\0");
  return hash.digest("hex").slice(0, 12);
}
