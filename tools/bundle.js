// Joins the compiled `pillion` program into a few files, in place. Node takes longer to find and load its 200 modules
// than `pillion inject` takes to do its work.
import { readFileSync } from "node:fs";
import { build } from "./esbuild.js";

/** The libraries that the offline commands load. All others stay in node_modules. */
const joined = ["commander", "fast-json-patch", "handlebars", "yaml"];
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** Gives the imports that match `filter` the CommonJS text that `textOf` makes of their name. */
function replacing(name, filter, textOf) {
  const setup = (bundler) => {
    bundler.onResolve({ filter }, ({ path, namespace }) =>
      namespace === name ? { path, external: true } : { path, namespace: name },
    );
    bundler.onLoad({ filter: /./, namespace: name }, ({ path }) => ({ contents: textOf(path) }));
  };
  return { name, setup };
}

await build({
  entryPoints: ["dist/cli/pillion.js"],
  outdir: "dist/cli",
  allowOverwrite: true,
  // As deep as the modules that they replace, since those find the package's files from their own place.
  chunkNames: "../chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  external: Object.keys(dependencies).filter((name) => !joined.includes(name)),
  // The joined libraries are CommonJS, and require Node's own modules.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  plugins: [
    // Without it, Handlebars joins its code as plain strings, which is quicker. No source map is ever asked for.
    replacing("absent", /^source-map$/, () => ""),
    // An import of one of Node's modules runs each of its getters, and so loads all that it would load on demand.
    replacing("required", /^node:/, (path) => `module.exports = require("${path}");`),
  ],
});
