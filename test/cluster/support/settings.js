// What run.js tells the tests. Without it they refuse to start: the current kubeconfig may be a cluster that matters.
if (!process.env.PILLION_TEST_RUN) throw new Error("run the cluster tests with `npm run test:cluster`");

export const runId = process.env.PILLION_TEST_RUN;

/** Marks the namespaces of this run, since others may be using the cluster. */
export const runLabel = "pillion.dev/test-run";

export const pillionImage = process.env.PILLION_TEST_IMAGE;
export const busyboxImage = process.env.PILLION_TEST_BUSYBOX;
/** Only on the project's own node. */
export const postgresImage = process.env.PILLION_TEST_POSTGRES;
