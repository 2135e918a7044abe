/** A jest reporter that ends a run with one plain line, for CI to read. */
export default class ClosingLine {
  onRunComplete(_, { numPassedTests, numFailedTests, numRuntimeErrorTestSuites, numPendingTests }) {
    const skipped = numPendingTests > 0 ? `, ${numPendingTests} skipped` : "";
    // A file that cannot be loaded has no tests to count, and is a failure all the same.
    const line = `${numPassedTests} passed, ${numFailedTests + numRuntimeErrorTestSuites} failed${skipped}`;
    // Jest's own summary comes after every other reporter's.
    process.once("exit", () => console.log(line));
  }
}
