/**
 * `describe` where the machine has what a suite needs. Elsewhere the suite is skipped with the reason printed, except
 * in this project's CI, where a skip would hide a gap.
 */
export function describeIf(available: boolean, need: string) {
  if (available) return describe;
  if (process.env.PILLION_NO_SKIPS) throw new Error(`these tests need ${need}, and PILLION_NO_SKIPS is set`);
  return (name: string, suite: () => void) => {
    process.stderr.write(`SKIPPED "${name}": needs ${need}\n`);
    describe.skip(name, suite);
  };
}
