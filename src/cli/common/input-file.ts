// The file that a command is given, where - is standard input.
import { buffer } from "node:stream/consumers";
import { parseYamlFile, placedIn, readYamlFile, type FileObject, type YamlFile } from "../../sources/documents.js";

export function nameOfInput(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** `file` is its name in messages. */
export async function readInputFile(path: string): Promise<YamlFile & { file: string; objects: FileObject[] }> {
  const file = nameOfInput(path);
  try {
    const parsed = path === "-" ? parseYamlFile(await buffer(process.stdin)) : readYamlFile(path);
    return { ...parsed, file, objects: parsed.documents.flatMap((document) => document.objects) };
  } catch (error) {
    throw placedIn(file, error);
  }
}

/** Either sign is enough, so that a slip in the other is reported and not passed over. */
export function meansToBeOurs({ value: { apiVersion, kind } }: FileObject): boolean {
  return (
    (typeof apiVersion === "string" && /chaos-?mesh/i.test(apiVersion)) ||
    (typeof kind === "string" && kind.endsWith("Chaos"))
  );
}
