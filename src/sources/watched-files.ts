import { existsSync, statSync } from "node:fs";
import { messageOf } from "../api/errors.js";
import type { CatalogRules } from "../injection/catalog.js";
import type { Finding } from "../injection/common/finding.js";
import { sleep } from "../kube/backoff.js";
import { filesIn } from "./documents.js";
import { loadFiles, namespaceOrOptedIn } from "./files.js";
import type { CatalogSource } from "./source.js";

interface FileHooks {
  /** The files were read, at the start or after a change. The errors are of those that cannot be used. */
  onLoad: (errors: Finding[]) => void;
  /** The files could not be read, and what was read before still serves. */
  onError: (error: unknown) => void;
}

/** Unlike inotify, polling sees renames and symlink swaps, on every kind of volume. */
const pollMs = 200;
/** With very many files the pause grows, so that polling takes no more than this share of the time. */
const largestShare = 0.01;
/** An editor saves in steps, such as a rename and then a write. A change counts once it has stood this long. */
const settleMs = 50;

/** Follows the ConfigMaps and Namespaces in files and folders. At the start, a missing path is an `InputError`. */
export function watchFiles(paths: string[], rules: CatalogRules, hooks: FileHooks): CatalogSource {
  const stopping = new AbortController();
  const { signal } = stopping;
  let loadedState = stateOf(paths);
  let loaded = loadFiles(paths, rules);
  hooks.onLoad([...loaded.unread, ...loaded.catalog.errors()]);

  function reload(): void {
    try {
      const missing = paths.filter((path) => !existsSync(path));
      const present = paths.filter((path) => !missing.includes(path));
      loaded = loadFiles(present, rules);
      const gone = missing.map((file): Finding => ({ severity: "error", file, message: "no longer exists" }));
      hooks.onLoad([...gone, ...loaded.unread, ...loaded.catalog.errors()]);
    } catch (error) {
      hooks.onError(error);
    }
  }

  async function poll(): Promise<void> {
    for (let previous = loadedState; !signal.aborted;) {
      const started = performance.now();
      const state = stateOf(paths);
      const idleMs = Math.max(pollMs, (performance.now() - started) / largestShare);
      if (state !== loadedState && state === previous) {
        loadedState = state;
        reload();
      }
      previous = state;
      await sleep(state === loadedState ? idleMs : settleMs, signal);
    }
  }

  void poll();
  return {
    catalog: () => loaded.catalog,
    decide: (name, attempt) => attempt(namespaceOrOptedIn(loaded.namespaces, name), loaded.catalog),
    synced: Promise.resolve(),
    stop: () => stopping.abort(),
  };
}

/** A text that changes whenever a file does. */
function stateOf(paths: string[]): string {
  const states = paths.flatMap((path) => {
    try {
      return filesIn([path]).map((file) => {
        const { ino, size, ctimeMs } = statSync(file);
        return `${file} ${ino} ${size} ${ctimeMs}`;
      });
    } catch (error) {
      return messageOf(error);
    }
  });
  return states.join("\n");
}
