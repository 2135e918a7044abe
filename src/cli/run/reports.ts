// The files that `pillion run` writes.
import { closeSync, existsSync, openSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { InputError, messageOf } from "../../api/errors.js";
import { pageOf } from "../../report/html/page.js";
import { junitOf } from "../../report/junit.js";
import type { Result } from "../../report/verdict.js";

export interface ReportOptions {
  junit?: string;
  html?: string;
}

function reportsOf({
  junit,
  html,
}: ReportOptions): { flag: string; path: string; render: (result: Result) => string }[] {
  return [
    { flag: "--junit", path: junit, render: junitOf },
    { flag: "--html", path: html, render: pageOf },
  ].flatMap(({ path, ...report }) => (path === undefined ? [] : { ...report, path }));
}

/** It leaves the files as they are. */
export function checkReportPaths(input: string, options: ReportOptions): void {
  const uses = new Map(existsSync(input) ? [[placeOf(input), "the file to run"]] : []);
  for (const { flag, path } of reportsOf(options)) {
    if (path === "-") throw new InputError(`${flag} needs a file's name; use -o json for standard output`);
    const wasThere = existsSync(path);
    writing(flag, path, () => closeSync(openSync(path, "a")));
    const place = placeOf(path);
    if (!wasThere) rmSync(place);
    const use = uses.get(place);
    if (use) throw new InputError(`${flag} ${path} would overwrite ${use}; choose another path`);
    uses.set(place, `the report of ${flag}`);
  }
}

/** A pipe has no real path. */
function placeOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Gives what went wrong, since one report that fails must not cost the other, or the verdict. */
export function writeReports(result: Result, options: ReportOptions): string[] {
  return reportsOf(options).flatMap(({ flag, path, render }) => {
    try {
      const text = render(result);
      writing(flag, path, () => writeFileSync(path, text));
      return [];
    } catch (error) {
      return [messageOf(error)];
    }
  });
}

function writing(flag: string, path: string, write: () => void): void {
  try {
    write();
  } catch (cause) {
    const why = messageOf(cause).replace(/^\w+: ([^,]+).*/, "$1");
    const remedy = (cause as NodeJS.ErrnoException).code === "ENOENT" ? "create its folder" : "choose another path";
    throw new InputError(`${flag}: cannot write ${path}: ${why}; ${remedy}`, { cause });
  }
}
