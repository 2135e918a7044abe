import { InputError } from "../../api/errors.js";
import { lintResource } from "../../controller/lint.js";
import { describeFinding } from "../../injection/common/finding.js";
import type { FileObject } from "../../sources/documents.js";
import { meansToBeOurs, readInputFile } from "./input-file.js";
import { limitsOf, type LimitOptions } from "./limits.js";

/** All objects of a file, once those of Pillion's kinds have passed lint. Warnings are printed. */
export async function readLinted(path: string, options: LimitOptions): Promise<FileObject[]> {
  const { file, objects } = await readInputFile(path);
  const findings = objects.filter(meansToBeOurs).flatMap((object) => lintResource(object, file, limitsOf(options)));
  const errors = findings.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new InputError(errors.map(describeFinding).join("\n"));
  for (const finding of findings) console.error(`Warning: ${describeFinding(finding)}`);
  return objects;
}
