// Lint holds the order of the top folders. This holds the direction of every import beneath them.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./support/cli.js";

type Import = [from: string, to: string];

const source = join(root, "src");

/** Types and lazy imports too. */
const imports = readdirSync(source, { recursive: true, encoding: "utf8" })
  .filter((file) => /\.tsx?$/.test(file))
  .flatMap((file) =>
    [...readFileSync(join(source, file), "utf8").matchAll(/(?:from |import\(?\s*)"(\.[^"]+)\.js"/g)].map(
      ([, path]): Import => [file.replace(/\.tsx?$/, ""), join(dirname(file), path)],
    ),
  );

function cycleIn(edges: Import[]) {
  const targets = new Map<string, Set<string>>();
  for (const [from, to] of edges) if (from !== to) targets.set(from, (targets.get(from) ?? new Set()).add(to));
  const cleared = new Set<string>();
  const search = (path: string[], next: Iterable<string> = []): string | undefined => {
    for (const node of next) {
      if (path.includes(node)) return [...path.slice(path.indexOf(node)), node].join(" → ");
      const cycle = cleared.has(node) ? undefined : search([...path, node], targets.get(node));
      if (cycle) return cycle;
      cleared.add(node);
    }
  };
  return search([], targets.keys());
}

it.each([
  { units: "files", unitOf: (file: string) => file },
  { units: "folders", unitOf: dirname },
])("has no $units that import each other", ({ unitOf }) => {
  const edges = imports.map(([from, to]): Import => [unitOf(from), unitOf(to)]);
  expect(cycleIn(edges)).toBeUndefined();
  // The search must find one that is there.
  expect(cycleIn([...edges, [unitOf("api/errors"), unitOf("cli/pillion")]])).toContain(unitOf("cli/pillion"));
});
