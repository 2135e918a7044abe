import * as esbuild from "esbuild";

/** Ends this process if the build fails. esbuild has printed the errors by then, and a stack trace would bury them. */
export async function build(options) {
  try {
    await esbuild.build({ ...options, logLevel: "warning" });
  } catch (error) {
    if (!error.errors) throw error;
    process.exit(1);
  }
}
