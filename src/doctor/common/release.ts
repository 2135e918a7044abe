import { version } from "../../api/release.js";

/** An image's tag is all that tells its release. */
export function releaseOf(image = ""): string | undefined {
  return /:v?(\d+\.\d+\.\d+)[^:/@]*(@.*)?$/.exec(image)?.[1];
}

export const isThisRelease = (release: string): boolean => version.split("-")[0] === release;
