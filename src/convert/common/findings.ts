// What a conversion tells its user. An error is something that was not carried over.
import { describeFinding, type Finding } from "../../injection/common/finding.js";

export class FindingLog {
  private readonly seen = new Map<string, Finding>();

  /** A template that is used twice is told of once. */
  add(finding: Finding): void {
    this.seen.set(describeFinding(finding), finding);
  }

  /** File by file, from the top. */
  sorted(): Finding[] {
    const all = [...this.seen.values()];
    const files = [...new Set(all.map(({ file }) => file))];
    return all.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || (a.fileLine ?? 0) - (b.fileLine ?? 0));
  }
}
