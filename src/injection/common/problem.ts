// What is wrong in a sidecar or a config, and where that was written.

import type { ValueSegment } from "../../template/common/segment.js";

/** Something wrong at a path such as `containers[0].image`. */
export interface PathProblem {
  path: string;
  message: string;
  /** The problem is something that is not there. */
  absent?: boolean;
  /** The problem is two things that exclude each other. */
  clash?: boolean;
  /** The problem is a key that its map does not have. */
  unknown?: boolean;
}

/** A stretch of a scalar: the template's own text, or a value. */
export type Part = string | ValueSegment;

/** Where a field was written, and what its scalar is made of. */
export interface FieldSource {
  line: number;
  parts: Part[];
}

/** The line of a path, or of the nearest path above it that was written. */
export function lineAt(sources: Map<string, FieldSource>, path: string): number | undefined {
  const parent = path.slice(0, Math.max(0, path.lastIndexOf("."), path.lastIndexOf("[")));
  return sources.get(path)?.line ?? (path ? lineAt(sources, parent) : undefined);
}

export function describeProblem({ path, message }: PathProblem): string {
  return path ? `${path} ${message}` : message;
}
