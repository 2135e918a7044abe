import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of a file or folder that ships in the package, such as `templates`. */
export function shipped(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

export const { version } = JSON.parse(readFileSync(shipped("package.json"), "utf8")) as { version: string };

/** The tag that the install guide gives to an image built from the Dockerfile. */
export const defaultImage = `pillion:${version}`;
