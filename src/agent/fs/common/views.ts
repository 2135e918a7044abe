import type { View, Volume } from "./volume.js";

/** Where a view shows a path that starts at the volume's root, or undefined if the path lies outside it. */
function seenThrough({ path: base, subPath }: View, path: string): string | undefined {
  if (subPath === "") return base + path;
  const names = path.split("/").slice(1);
  const wanted = subPath.split("/");
  if (!wanted.every((name, depth) => fits(name, names[depth]))) return undefined;
  return [base, ...names.slice(wanted.length)].join("/");
}

/** Whether `test` holds for any path at which a container sees this one. */
export function isSeenAs(views: View[], path: string, test: (seen: string) => boolean): boolean {
  return views.some((view) => {
    const seen = seenThrough(view, path);
    return seen !== undefined && test(seen);
  });
}

/** Whether some container has another mount on one of these paths, or below it. */
export function bearsMount({ views }: Volume, paths: () => string[]): boolean {
  return views.some((view) =>
    view.nested.some((mount) =>
      paths().some((path) => isSeenAs([view], path, (seen) => `${mount}/`.startsWith(`${seen}/`))),
    ),
  );
}

/** A subPathExpr is filled in from its container's variables, which chaosfs cannot read. */
export function isVariable(name: string): boolean {
  return name.includes("$(");
}

function fits(wanted: string, name: string | undefined): boolean {
  return Boolean(name) && (name === wanted || isVariable(wanted));
}
