// Builds the dashboard's page: one script, one style sheet, and the files that are served as they are.
import { build } from "./esbuild.js";

await build({
  entryPoints: ["main.tsx", "style.css", "index.html", "icon.svg"].map((file) => `src/ui/page/${file}`),
  outdir: "dist/ui/page",
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2023",
});
